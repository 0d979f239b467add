"""Every table of docs/results.md and then of docs/papers.md, in the pages' order.

A section is a function `(first: int | None) -> Table`. With `first` it is a trial: it takes that many of each sample.
It raises MissingError, by way of `needs`, if it cannot run here.
"""

from typing import NamedTuple


class Section(NamedTuple):
    function: str  # `module:name` in this package; imported late, since some modules need ROS
    minutes: float  # roughly, on two cores
    about: str


SECTIONS = {
    "buildings": Section("people.navigation:buildings", 1.5, "trips through real maps, with and without the layer"),
    "corners": Section("people.navigation:corners", 4.5, "blind corners, for each preset and sensor"),
    "layer_speed": Section("people.blind_spots:speed", 0.2, "the time for a scan and for a depth frame, beside Open3D"),
    "encounters": Section("people.manners:encounters", 5, "everyday encounters, in the arena"),
    "traffic": Section("people.manners:traffic", 3, "a busy corridor, in the arena"),
    "unyielding": Section("people.manners:unyielding", 4, "manners among people who never give way"),
    "crowds": Section("people.navigation:crowds", 6, "crowds, recorded pedestrians and BARN"),
    "crowd_speed": Section("people.crowd_speed:speed", 0.3, "the time for a control cycle, beside pytorch-mppi"),
    "walkers": Section("people.real_scans:walkers", 1, "walkers in real scans from moving robots"),
    "standing": Section("people.real_scans:standing", 0.2, "people who stand, found by their shape"),
    "tracker_speed": Section("people.real_scans:speed", 0.1, "the tracker's time for a real scan"),
    "tracker": Section("people.tracker:logs", 0.7, "the tracker on real logs"),
    "predictors": Section("people.tracker:predictors", 0.1, "the predictors on recorded pedestrians"),
    "replay": Section("people.replay:memory", 8, "the memory and the time for replaying a bag of up to an hour"),
    "harsh": Section("people.navigation:harsh", 3.5, "three suites in the harsher simulator; slower if run alone"),
    "scanners": Section("people.scanners:scanners", 12, "corners and pedestrians, seen through an RPLIDAR A1"),
    "flow_routes": Section("planning.flow_routes:buildings", 1, "planned routes through real maps"),
    "mazes": Section("planning.flow_routes:mazes", 0.5, "MovingAI's rooms and mazes"),
    "flow_speed": Section("planning.flow_speed:speed", 0.2, "the time for a plan, beside pyastar2d"),
    "large_maps": Section("planning.flow_speed:large", 0.1, "plans on 4,000 x 4,000 cells"),
    "tight": Section("planning.carts:tight", 0.7, "carts that start in lifts, in aisles and against walls"),
    "cart_plans": Section("planning.carts:cart_plans", 0.3, "plans for a cart in real maps, and their time"),
    "cart_buildings": Section("planning.carts:cart_buildings", 4, "the cart's trips through real maps"),
    "cluttered_rooms": Section("planning.carts:cluttered_rooms", 1, "random carts, goal after goal, and docking"),
    "ride": Section("planning.flow_ride:ride", 0.5, "the ride score, beside A*"),
    "laps": Section("walls.laps:laps", 0.6, "laps of five shapes, by laser and by sonar"),
    "routes": Section("walls.laps:routes", 1, "written routes"),
    "corridors": Section("walls.corridors:corridors", 0.2, "corridors found in real logs"),
    "ros_people": Section("ros.parity:people", 10, "corners and a crowd, over ROS and in process"),
    "ros_buildings": Section("ros.parity:buildings", 7, "buildings, over ROS and in process"),
    "graph": Section("ros.load:graph", 3, "control rate, latency, CPU, memory and start-up, over ROS"),
    "faults": Section("ros.faults:faults", 4, "the time to stop after each fault, over ROS"),
    "soak": Section("ros.soak:soak", 31, "half an hour of goals, back to back, over ROS"),
    "corner_cases": Section("papers.kobayashi:corners", 1.5, "Kobayashi's cases A to D"),
    "other_corners": Section("papers.kobayashi:other_corners", 2, "his blind-spot layer on the corners suite"),
    "crowd_cases": Section("papers.kobayashi:crowds", 5, "his cases S1 to S4, with and without the arms"),
    "hidden_walker": Section("papers.kawano:hidden_walker", 0.5, "Kawano's risk term"),
    "tracking": Section("planning.flow_ride:tracking", 0.1, "the wheelchair's error under torque control"),
    "smoothers": Section("planning.flow_ride:smoothers", 0.3, "the paper's smoothers, by ride score"),
    "bumps": Section("planning.bumps:bumps", 0.5, "the ride governor on bumps"),
    "following_laws": Section("papers.miyata:following", 0.2, "Miyata's following trials"),
    "wall_studies": Section("walls.laps:studies", 0.7, "a straight wall, a moving box and other shapes"),
    "sawtooth": Section("walls.laps:sawtooth", 1.5, "Ando's sawtooth study"),
    "camera": Section("walls.camera:camera", 0.2, "the camera range sensor on rendered images"),
}
