"""One leg of a plan, from a point to the next: search, flow, smoothing."""

from dataclasses import dataclass

import numpy as np

from cornerwise_core.costmap.layered import Costmap
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Floats, lengths
from cornerwise_core.path import Path
from flow_planner import darcy
from flow_planner.band import band_around
from flow_planner.params import PlannerParams
from flow_planner.search import cheapest_route, nearest_open, straighten
from flow_planner.smoothing import smooth
from flow_planner.streamlines import streamlines
from flow_planner.terrain import Terrain, route_cost

_ESCAPE = 0.3  # m, beyond the robot's radius, within which a cramped start must find room
_REJOIN = 1.0  # m ahead at which the last route is taken up again


@dataclass(frozen=True, eq=False)
class Leg:
    goal: Floats
    points: Floats
    guide: Floats  # the route that the flow was confined about
    streamlines: list[Floats]


def plan_leg(
    costmap: Costmap, terrain: Terrain, params: PlannerParams, start: Floats, goal: Floats, last: Leg | None
) -> Leg:
    grid = costmap.grid
    source = nearest_open(terrain, grid.to_cells(start), terrain.needed + _ESCAPE)
    if np.isnan(source[0]):
        raise NavigationError(Code.NO_VALID_PATH, f"the robot has no room to move at {describe(start)}")
    sink = nearest_open(terrain, grid.to_cells(goal), params.tolerance)
    if np.isnan(sink[0]):
        raise NavigationError(
            Code.NO_VALID_PATH, f"the robot does not fit within {params.tolerance:g} m of the goal {describe(goal)}"
        )
    guide = cheapest_route(terrain, source, sink)
    if not len(guide):
        raise NavigationError(
            Code.NO_VALID_PATH, f"no way wide enough for the robot leads from {describe(start)} to {describe(goal)}"
        )
    guide = straighten(terrain, guide)
    if last is not None:
        kept = np.vstack([source, grid.to_cells(_remainder(last.guide, start)), sink])
        if route_cost(terrain, kept) < (1 + params.commitment) * route_cost(terrain, guide):
            guide = kept

    lines = _flow(terrain, guide, params.band_width) if params.method == "flow" else []
    middle = lines[0] if lines else guide[1:-1]
    end = goal if (np.floor(grid.to_cells(goal)) == np.floor(sink)).all() else grid.to_world(sink)
    route = np.vstack([start, grid.to_world(middle), end])
    points = smooth(route, costmap, terrain.needed, params.smoothing)
    return Leg(goal, points, grid.to_world(guide), [grid.to_world(line) for line in lines])


def describe(point: Floats) -> str:
    return f"({point[0]:.2f}, {point[1]:.2f})"


def _remainder(guide: Floats, start: Floats) -> Floats:
    path = Path(guide)
    rejoin = path.locate(start) + _REJOIN
    return np.vstack([path.at(np.array([rejoin])), guide[path.distances > rejoin]])


def _flow(terrain: Terrain, guide: Floats, band_width: float) -> list[Floats]:
    if lengths(guide - guide[0]).max() < 3:  # the source and the sink would touch
        return []
    half_width = max(band_width / 2, 3 * terrain.resolution)
    band = band_around(terrain, Path(guide).sample(2.0), half_width)
    return streamlines(band, darcy.solve(band)) if band.sink > 0 else []
