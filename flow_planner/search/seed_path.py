"""The guide: a cheap route of straight lines, about which the flow is confined."""

import math

import numpy as np

from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Floats
from cornerwise_core.spatial.path import Path
from flow_planner.cost.cost_grid import Terrain, route_cost
from flow_planner.cost.cost_map import Ground
from flow_planner.search.endpoints import Ends, joined_ends, nearest_ends, why_no_route
from flow_planner.search.grid_search import cheapest_near, cheapest_route, straighten

_REJOIN = 1.0  # m from each end at which the last guide is taken up and left
_LEEWAY = 0.4  # m that the last guide may shift and still be the same way
_MOST_REFINED = 4_000_000  # cells; on a larger map, only the part round the likely route is refined
_ROUND_ROUTE = 100  # cells


def find_guide(ground: Ground, start: Floats, goal: Floats, tolerance: float, squeeze: float) -> tuple[Ground, Floats]:
    """The guide, in cells of the ground that it was found on: a finer one, if a gap needed that.

    A map rounds walls out to whole cells, so a door is wider than it looks. The last resort is to allow for that.
    """
    if len(route := _route(ground, nearest_ends(ground, start, goal, tolerance))):
        return ground, route
    # Anywhere that the robot fits lies within half a diagonal of a cell's centre, so this misses nothing.
    terrain = ground.terrain
    least = terrain.needed - squeeze - terrain.resolution / math.sqrt(2)
    lenient = ground.needing(max(least, 0.499 * terrain.resolution))
    if likely := joined_ends(lenient, start, goal, tolerance):
        if ends := joined_ends(ground, start, goal, tolerance):
            return ground, _route(ground, ends)
        low = np.zeros(2)
        high = np.array(ground.grid.shape[::-1], float)
        if terrain.clearance.size > _MOST_REFINED:
            route = _route(lenient, likely)
            low = route.min(axis=0) - _ROUND_ROUTE
            high = route.max(axis=0) + _ROUND_ROUTE
        for allowance in sorted({0.0, squeeze}):
            fine = ground.refined(low, high, allowance)
            if ends := joined_ends(fine, start, goal, tolerance):
                return fine, _route(fine, ends)
    raise NavigationError(Code.NO_VALID_PATH, why_no_route(ground, start, goal, tolerance))


def commit(terrain: Terrain, fresh: Floats, last: Floats, commitment: float) -> Floats:
    """Keep to the last guide, or failing that to its side of things, unless the fresh one is clearly cheaper."""
    source = fresh[0]
    sink = fresh[-1]
    bound = (1 + commitment) * route_cost(terrain, fresh)
    path = Path(last)
    rejoin = _REJOIN / terrain.resolution
    first = path.locate(source) + rejoin
    final = path.locate(sink)
    if math.dist(sink, last[-1]) > 1:  # the goal has moved
        final -= rejoin
    if first >= final:
        return fresh
    between = last[(path.distances > first) & (path.distances < final)]
    kept = np.vstack([source, path.at(np.array([first])), between, path.at(np.array([final])), sink])
    if route_cost(terrain, kept) < bound:
        return kept
    mended = cheapest_near(terrain, kept, math.ceil(_LEEWAY / terrain.resolution), source, sink)
    if len(mended) and route_cost(terrain, mended := straighten(terrain, mended)) < bound:
        return mended
    return fresh


def _route(ground: Ground, ends: Ends | None) -> Floats:
    route = cheapest_route(ground.terrain, *ends) if ends else np.empty((0, 2))
    return straighten(ground.terrain, route) if len(route) else route
