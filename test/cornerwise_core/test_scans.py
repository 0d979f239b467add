"""Whatever a real scanner does to a scene, the costmap, the blind spots and the tracker make the same of it."""

import math

import numpy as np
import pytest
from sensor_msgs.msg import LaserScan

from blind_spot_costmap import BlindSpotLayer
from cornerwise_core.costmap.obstacles import ObstacleLayer
from cornerwise_core.geometry import Pose, lengths, segment_distance
from cornerwise_core.sensors.from_messages import read_scan
from cornerwise_core.spatial.footprint import Footprint
from cornerwise_core.spatial.transforms import Transform
from cornerwise_sim.sensors.laser import cast
from people_tracker import Tracker
from support.worlds import scan_of

# A corridor along x that runs out of range ahead, with a passage to the left. Someone crosses behind the robot.
WALLS = [[-4, -1.5, 30, -1.5], [-4, 1.5, 2, 1.5], [2, 1.5, 2, 4], [2, 4, 4, 4], [4, 4, 4, 1.5], [4, 1.5, 30, 1.5]]
WALLS += [[-4, -1.5, -4, 1.5]]
REACH = 8.0
RADIUS = 0.25
POSTS = [(0.12, 0.14, 0.012), (0.12, -0.14, 0.012), (-0.18, 0.02, 0.012)]


def spelt(value):
    return lambda ranges, _: np.where(np.isinf(ranges), value, ranges)


def lost(value):
    return lambda ranges, rng: np.where(rng.random(len(ranges)) < 0.05, value, ranges)


def mixed(ranges, rng):
    finite = np.minimum(ranges, 99.0)
    for edge in np.flatnonzero((np.abs(np.diff(finite)) > 0.5) & (finite[1:] + finite[:-1] < 10)):
        ranges[edge] += rng.uniform(0.3, 0.7) * (ranges[edge + 1] - ranges[edge])
    return ranges


LASERS = {
    "clean": [{}],
    **{f"no return as {value}": [{"spoil": spelt(value)}] for value in (math.nan, 0, REACH, REACH + 0.01)},
    **{f"beams lost as {value}": [{"spoil": lost(value)}] for value in (math.inf, -math.inf, math.nan, 0, REACH)},
    "mixed pixels": [{"spoil": mixed}],
    "3 cm of noise": [{"noise": 0.03}],
    "a changing beam count": [{"beams": lambda rng: rng.integers(700, 740)}],
    "a beam too few": [{"extra": -1}],
    "first and last beam equal": [{"extra": 1}],
    "25,200 beams": [{"beams": lambda _: 25_200}],
    "from 0 to 2 pi": [{"first": 0.0, "extra": 1}],
    "clockwise": [{"first": math.pi, "sweep": -math.tau}],
    "upside down": [{"upside_down": True, "mount": Pose(yaw=0.4)}],
    "backwards and off centre": [{"mount": Pose(-0.15, 0.1, math.pi)}],
    "among posts": [{"posts": POSTS, "spoil": mixed}],
    "two": [{"mount": mount, "first": -2.0, "sweep": 4.0} for mount in (Pose(0.2, 0, 0), Pose(-0.2, 0, 3))],
}


def sense(rng, robot, person, time, source, mount=None, first=-math.pi, sweep=math.tau, **faults):
    """A driver's message, read as the nodes read it."""
    laser = robot.compose(mount or Pose())
    beams = int(faults.get("beams", lambda _: 720)(rng))
    angles = first + sweep / beams * np.arange(beams + faults.get("extra", 0))
    angles = laser.yaw + (-angles if faults.get("upside_down") else angles)
    posts = [(*robot.apply(np.array(post[:2])), post[2]) for post in faults.get("posts", [])]
    walls, discs = (np.array([[*row, 2, 0, -1] for row in rows], float) for rows in (WALLS, [person, *posts]))
    ranges = cast(laser.x, laser.y, angles.min(), abs(sweep) / beams, len(angles), REACH, 0.3, walls, discs)
    ranges = ranges[:: 1 if angles[1] > angles[0] else -1] + rng.normal(0, faults.get("noise", 0.01), len(angles))
    ranges = faults["spoil"](ranges, rng) if "spoil" in faults else ranges
    message = LaserScan(angle_min=first, angle_increment=sweep / beams, range_max=REACH, ranges=ranges.tolist())
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(round(time * 1e9), 10**9)
    c, s = math.cos(laser.yaw / 2), math.sin(laser.yaw / 2)
    frame = Transform((laser.x, laser.y, 0.3), (c, s, 0.0, 0.0) if faults.get("upside_down") else (0.0, 0.0, s, c))
    return read_scan(message, frame, source).without_body(Footprint.round(RADIUS), robot)


@pytest.mark.parametrize("lasers", LASERS)
def test_every_kind_of_laser_gives_the_same_picture(rng, lasers):
    tracker = Tracker()
    layer = BlindSpotLayer()
    obstacles = ObstacleLayer(0.05, 5.0)
    ids = set()
    for time in np.arange(0, 1.75, 0.1):
        robot = Pose(0.3 * time, 0, 0.02 * time)
        person = (-2, time - 0.9, 0.2)
        for source, laser in enumerate(LASERS[lasers]):
            scan = sense(rng, robot, person, time, str(source), **laser)
            people = tracker.update(scan)
            spots = layer.update(scan, people).centres
            obstacles.observe(scan, people)
            ids |= set(people.ids)
        elsewhere = spots[lengths(spots - person[:2]) > 0.7]
        assert elsewhere == pytest.approx(np.array([[2.04, 1.85]]), abs=0.12)

    assert len(ids) == 1
    assert people.states == pytest.approx(np.array([[-2, 0.8, 0, 1]]), abs=0.1)
    off_walls = [min(segment_distance(x, y, *map(float, wall)) for wall in WALLS) for x, y in obstacles.points]
    assert max(off_walls) < 0.1
    assert len(off_walls) > 300


@pytest.mark.parametrize("noise", [0.01, 0.03, 0.05])
def test_a_scans_noise_is_measured_and_averaged_out_of_a_doorway(rng, noise):
    scan = scan_of([[-3, 0.25, 3, 0.25], [-3, -0.25, 3, -0.25]])
    scan.ranges[:] += rng.normal(0, noise, 720)
    assert scan.roughness * 0.0125 == pytest.approx(max(noise, 0.0125), rel=0.25)
    assert np.abs(scan.points[:, 1]).min() < 0.25 - 2 * noise
    assert np.abs(scan.denoised().points[:, 1]).min() > 0.25 - noise * 1.2


def test_a_thin_post_a_grazing_wall_and_a_real_gap_survive_cleaning():
    scan = scan_of([[-9, 0.2, 9, 0.2], [-3, -2, -0.1, -2], [0.1, -2, 3, -2]], [(1, -1, 0.006)])
    assert scan.denoised().ranges == pytest.approx(scan.ranges, abs=0.005)
    assert np.count_nonzero(lengths(scan.points - [1, -1]) < 0.01) == 1


def test_a_far_doorway_that_few_beams_pass_through_is_not_closed():
    scan = scan_of([[7, -3, 7, -0.2], [7, 0.2, 7, 3]], beams=360)
    assert np.abs(scan.denoised().points[:, 1]).min() > 0.2


@pytest.mark.parametrize(("width", "every", "loses"), [(1, 20, False), (3, 20, True), (1, 100, True)])
def test_holes_show_a_scanner_that_loses_surfaces_unless_they_are_many_and_lone(width, every, loses):
    scan = scan_of(WALLS)
    scan.ranges[np.arange(720) % every < width] = np.inf
    assert scan.loses_beams == loses
