"""The seed path: a cheap route of straight lines. The flow is confined to a band round it."""

import math

import numpy as np

from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Floats
from cornerwise_core.spatial.path import Path
from flow_planner.cost.cost_grid import MIN_CLEARANCE_CELLS, CostGrid, route_cost
from flow_planner.cost.cost_map import CostMap
from flow_planner.search.endpoints import Ends, connected_ends, nearest_ends, why_no_route
from flow_planner.search.grid_search import cheapest_near, cheapest_route, straighten

_REJOIN_DISTANCE = 1.0  # m from each end at which the previous seed path is joined and left
_MAX_REPAIR_SHIFT = 0.4  # m that the previous seed path may shift and still count as the same route
_MAX_REFINED_CELLS = 4_000_000  # on a larger map, only the part round the likely route is refined
_REFINE_MARGIN = 100  # cells round that route


def find_seed_path(
    cost_map: CostMap, start: Floats, goal: Floats, tolerance: float, squeeze: float
) -> tuple[CostMap, Floats]:
    """The cost map that was searched, and the seed path in its cells. Raises NavigationError if there is none.

    The cost map is a finer one if a narrow gap needed that. A map rounds walls out to whole cells, so a door is wider
    than it looks. As a last resort, walls count as `squeeze` (m) farther away.
    """
    if len(route := _route(cost_map, nearest_ends(cost_map, start, goal, tolerance))):
        return cost_map, route
    # Anywhere that the robot fits lies within half a diagonal of a cell's centre, so this misses nothing.
    costs = cost_map.costs
    lenient_clearance = costs.min_clearance - squeeze - costs.resolution / math.sqrt(2)
    lenient = cost_map.with_clearance(max(lenient_clearance, MIN_CLEARANCE_CELLS * costs.resolution))
    if likely := connected_ends(lenient, start, goal, tolerance):
        if ends := connected_ends(cost_map, start, goal, tolerance):
            return cost_map, _route(cost_map, ends)
        low = np.zeros(2)
        high = np.array(cost_map.grid.shape[::-1], float)
        if costs.clearance.size > _MAX_REFINED_CELLS:
            route = _route(lenient, likely)
            low = route.min(axis=0) - _REFINE_MARGIN
            high = route.max(axis=0) + _REFINE_MARGIN
        for allowance in sorted({0.0, squeeze}):
            fine = cost_map.refined(low, high, allowance)
            if ends := connected_ends(fine, start, goal, tolerance):
                return fine, _route(fine, ends)
    raise NavigationError(Code.NO_VALID_PATH, why_no_route(cost_map, start, goal, tolerance))


def prefer_previous(costs: CostGrid, fresh: Floats, previous: Floats, commitment: float) -> Floats:
    """Keep the previous seed path, or else its side of each obstacle, unless the fresh one is clearly cheaper."""
    source = fresh[0]
    sink = fresh[-1]
    bound = (1 + commitment) * route_cost(costs, fresh)
    path = Path(previous)
    rejoin = _REJOIN_DISTANCE / costs.resolution
    first = path.locate(source) + rejoin
    final = path.locate(sink)
    if math.dist(sink, previous[-1]) > 1:  # the goal has moved
        final -= rejoin
    if first >= final:
        return fresh
    between = previous[(path.distances > first) & (path.distances < final)]
    kept = np.vstack([source, path.at(np.array([first])), between, path.at(np.array([final])), sink])
    if route_cost(costs, kept) < bound:
        return kept
    repaired = cheapest_near(costs, kept, math.ceil(_MAX_REPAIR_SHIFT / costs.resolution), source, sink)
    if len(repaired) and route_cost(costs, repaired := straighten(costs, repaired)) < bound:
        return repaired
    return fresh


def _route(cost_map: CostMap, ends: Ends | None) -> Floats:
    route = cheapest_route(cost_map.costs, *ends) if ends else np.empty((0, 2))
    return straighten(cost_map.costs, route) if len(route) else route
