"""Refuses a scenario whose start or goal is in an impossible place."""

from cornerwise_core.errors import InputError
from cornerwise_core.geometry import ring_segments
from cornerwise_core.maps import FREE
from cornerwise_core.spatial.footprint import Footprint
from cornerwise_sim.contact import encloses
from cornerwise_sim.scenarios.scenario import Scenario
from cornerwise_sim.scenarios.world import World


def check_placement(scenario: Scenario, world: World, footprint: Footprint) -> None:
    goals = {scenario.goal_name(index): goal.position for index, goal in enumerate(scenario.goals)}
    for name, (x, y) in goals.items():
        if any(encloses(ring_segments(corners), x, y) for corners in scenario.keep_out):
            raise InputError(f"{scenario.where}: {name} ({x:g}, {y:g}) is inside a keep-out zone")
    if prior := scenario.prior_map() or scenario.map:
        for name, point in {"the start": scenario.start.xy, **goals}.items():
            what = f"{scenario.where}: {name} ({point[0]:g}, {point[1]:g})"
            cell = prior.grid.cell_of(point)
            if cell is None:
                raise InputError(f"{what} is off the map, which spans {prior.grid.describe()}")
            if prior.cells[cell] != FREE:
                raise InputError(f"{what} is inside a wall or unknown space; expected a free place")
    x, y, _ = scenario.start
    polygons = [
        ring_segments(obstacle.points) for obstacle in scenario.obstacles if not (obstacle.radius or obstacle.elevation)
    ]
    if any(encloses(sides, x, y) for sides in polygons) or world.touches(footprint, scenario.start):
        raise InputError(f"{scenario.where}: at the start ({x:g}, {y:g}) the robot overlaps a wall or an obstacle")
