"""Refuses a scenario whose start or goal is in an impossible place."""

import math

from cornerwise_core.errors import InputError
from cornerwise_core.geometry import ring_segments
from cornerwise_core.maps import FREE
from cornerwise_core.spatial.footprint import Footprint
from cornerwise_sim.contact import crosses
from cornerwise_sim.scenarios.scenario import Scenario
from cornerwise_sim.scenarios.world import World

_RAY_LENGTH = 1e4  # m, longer than any obstacle


def check_placement(scenario: Scenario, world: World, footprint: Footprint) -> None:
    if prior := scenario.prior_map() or scenario.map:
        for name, point in (("start", scenario.start.xy), ("goal", scenario.goal.position)):
            what = f"{scenario.where}: the {name} ({point[0]:g}, {point[1]:g})"
            cell = prior.grid.cell_of(point)
            if cell is None:
                raise InputError(f"{what} is off the map, which spans {prior.grid.describe()}")
            if prior.cells[cell] != FREE:
                raise InputError(f"{what} is inside a wall or unknown space; expected a free place")
    x, y, _ = scenario.start
    polygons = [
        ring_segments(obstacle.points) for obstacle in scenario.obstacles if not (obstacle.radius or obstacle.elevation)
    ]
    # A ray from inside a polygon crosses an odd number of sides. Its odd slope keeps it off their ends.
    enclosed = any(sum(crosses(x, y, x + _RAY_LENGTH, y + math.pi, side) for side in sides) % 2 for sides in polygons)
    if enclosed or world.touches(footprint, scenario.start):
        raise InputError(f"{scenario.where}: at the start ({x:g}, {y:g}) the robot overlaps a wall or an obstacle")
