"""Where a route begins and ends, when the robot does not fit at the start or at the goal."""

import heapq
import math

import numpy as np
from scipy import ndimage

from cornerwise_core.geometry import Floats
from cornerwise_core.kernels import kernel
from flow_planner.cost.cost_grid import SIDES, CostGrid, is_open
from flow_planner.cost.cost_map import CostMap

Ends = tuple[Floats, Floats]  # the centres of two open cells
_ESCAPE_DISTANCE = 0.3  # m, beyond the robot's radius, within which a tight start must reach an open cell
_NO_LIMIT = 2**31  # on the number of cells


def nearest_ends(cost_map: CostMap, start: Floats, goal: Floats, tolerance: float) -> Ends | None:
    sources = _sources(cost_map, start, 1)
    sinks = _sinks(cost_map, goal, tolerance, 1)
    return (sources[0], sinks[0]) if len(sources) and len(sinks) else None


def connected_ends(cost_map: CostMap, start: Floats, goal: Floats, tolerance: float) -> Ends | None:
    """The nearest open cells that a route connects. The very nearest may lie in closed pockets."""
    costs = cost_map.costs
    cell = cost_map.grid.cell_of(start)
    is_open_cell = costs.clearance >= np.float64(costs.min_clearance)
    # A robot that has room where it stands may not squeeze out through a gap that is too narrow.
    sources = _sources(cost_map, start, 1 if cell and is_open_cell[cell] else _NO_LIMIT)
    sinks = _sinks(cost_map, goal, tolerance, _NO_LIMIT)
    regions = ndimage.label(is_open_cell)[0]
    source_regions, sink_regions = (regions[tuple(cells.astype(int).T[::-1])] for cells in (sources, sinks))
    reached = np.flatnonzero(np.isin(sink_regions, source_regions))
    if not len(reached):
        return None
    return sources[np.argmax(source_regions == sink_regions[reached[0]])], sinks[reached[0]]


def why_no_route(cost_map: CostMap, start: Floats, goal: Floats, tolerance: float) -> str:
    if not len(_sources(cost_map, start, 1)):
        return f"the robot has no room to move at {describe(start)}"
    if not len(_sinks(cost_map, goal, tolerance, 1)):
        return f"the robot does not fit within {tolerance:g} m of the goal {describe(goal)}"
    return f"no way wide enough for the robot leads from {describe(start)} to {describe(goal)}"


def describe(point: Floats) -> str:
    return f"({point[0]:.2f}, {point[1]:.2f})"


def _sources(cost_map: CostMap, start: Floats, max_count: int) -> Floats:
    """Open cells near the start, by a path that is no tighter than where the robot stands if there is one."""
    costs = cost_map.costs
    point = cost_map.grid.to_cells(start)
    cells = _open_cells_near(costs, point, costs.min_clearance + _ESCAPE_DISTANCE, costs.min_clearance, max_count)
    return (
        cells
        if len(cells)
        else _open_cells_near(costs, point, costs.min_clearance + _ESCAPE_DISTANCE, costs.resolution, max_count)
    )


def _sinks(cost_map: CostMap, goal: Floats, tolerance: float, max_count: int) -> Floats:
    return _open_cells_near(
        cost_map.costs, cost_map.grid.to_cells(goal), tolerance, cost_map.costs.resolution, max_count
    )


@kernel
def _open_cells_near(costs: CostGrid, point: Floats, radius: float, path_clearance: float, max_count: int) -> Floats:
    """Centres of open cells within `radius` (m), nearest first, reached with `path_clearance` (m) all the way."""
    rows, columns = costs.clearance.shape
    first = (min(max(int(point[1]), 0), rows - 1), min(max(int(point[0]), 0), columns - 1))
    # Never squeezing past anything closer than at the point itself keeps the search on its side of thin walls.
    floor = min(costs.clearance[first], path_clearance, costs.min_clearance)
    seen = {first}
    frontier = [(0.0, first[0], first[1])]
    found = np.empty((min(max_count, (2 * int(radius / costs.resolution) + 3) ** 2), 2))
    count = 0
    while frontier and count < max_count:
        _, row, column = heapq.heappop(frontier)
        if is_open(costs, row, column):
            found[count, 0] = column + 0.5
            found[count, 1] = row + 0.5
            count += 1
        for side in range(4):
            r = row + SIDES[side, 0]
            c = column + SIDES[side, 1]
            distance = math.hypot(c + 0.5 - point[0], r + 0.5 - point[1]) * costs.resolution
            inside = 0 <= r < rows and 0 <= c < columns
            if inside and distance <= radius and (r, c) not in seen and costs.clearance[r, c] >= floor:
                seen.add((r, c))
                heapq.heappush(frontier, (distance, r, c))
    return found[:count]
