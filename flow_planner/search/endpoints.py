"""Where a route begins and ends, when the robot does not fit at the start or at the goal."""

import heapq
import math

import numpy as np
from scipy import ndimage

from cornerwise_core.geometry import Floats
from cornerwise_core.kernels import kernel
from flow_planner.cost.cost_grid import SIDES, Terrain, is_open
from flow_planner.cost.cost_map import Ground

Ends = tuple[Floats, Floats]  # the centres of two open cells
_ESCAPE = 0.3  # m, beyond the robot's radius, within which a cramped start must find room
_ALL = 2**31


def nearest_ends(ground: Ground, start: Floats, goal: Floats, tolerance: float) -> Ends | None:
    sources = _sources(ground, start, 1)
    sinks = _sinks(ground, goal, tolerance, 1)
    return (sources[0], sinks[0]) if len(sources) and len(sinks) else None


def joined_ends(ground: Ground, start: Floats, goal: Floats, tolerance: float) -> Ends | None:
    """The nearest that a route joins, for the very nearest may lie in closed pockets."""
    terrain = ground.terrain
    cell = ground.grid.cell_of(start)
    is_roomy = terrain.clearance >= np.float64(terrain.needed)
    # A robot that has room where it stands may not squeeze out through a gap that is too narrow.
    sources = _sources(ground, start, 1 if cell and is_roomy[cell] else _ALL)
    sinks = _sinks(ground, goal, tolerance, _ALL)
    regions = ndimage.label(is_roomy)[0]
    source_regions, sink_regions = (regions[tuple(cells.astype(int).T[::-1])] for cells in (sources, sinks))
    reached = np.flatnonzero(np.isin(sink_regions, source_regions))
    if not len(reached):
        return None
    return sources[np.argmax(source_regions == sink_regions[reached[0]])], sinks[reached[0]]


def why_no_route(ground: Ground, start: Floats, goal: Floats, tolerance: float) -> str:
    if not len(_sources(ground, start, 1)):
        return f"the robot has no room to move at {describe(start)}"
    if not len(_sinks(ground, goal, tolerance, 1)):
        return f"the robot does not fit within {tolerance:g} m of the goal {describe(goal)}"
    return f"no way wide enough for the robot leads from {describe(start)} to {describe(goal)}"


def describe(point: Floats) -> str:
    return f"({point[0]:.2f}, {point[1]:.2f})"


def _sources(ground: Ground, start: Floats, most: int) -> Floats:
    """A way out that is no tighter than where the robot stands, if there is one."""
    terrain = ground.terrain
    point = ground.grid.to_cells(start)
    roomy = _open_cells_near(terrain, point, terrain.needed + _ESCAPE, terrain.needed, most)
    return roomy if len(roomy) else _open_cells_near(terrain, point, terrain.needed + _ESCAPE, terrain.resolution, most)


def _sinks(ground: Ground, goal: Floats, tolerance: float, most: int) -> Floats:
    return _open_cells_near(ground.terrain, ground.grid.to_cells(goal), tolerance, ground.terrain.resolution, most)


@kernel
def _open_cells_near(terrain: Terrain, point: Floats, within: float, room: float, most: int) -> Floats:
    """Centres of open cells within so many metres, nearest first, that a way with `room` of clearance leads to."""
    rows, columns = terrain.clearance.shape
    first = (min(max(int(point[1]), 0), rows - 1), min(max(int(point[0]), 0), columns - 1))
    # Never squeezing past anything closer than at the point itself keeps the search on its side of thin walls.
    floor = min(terrain.clearance[first], room, terrain.needed)
    seen = {first}
    frontier = [(0.0, first[0], first[1])]
    found = np.empty((min(most, (2 * int(within / terrain.resolution) + 3) ** 2), 2))
    count = 0
    while frontier and count < most:
        _, row, column = heapq.heappop(frontier)
        if is_open(terrain, row, column):
            found[count, 0] = column + 0.5
            found[count, 1] = row + 0.5
            count += 1
        for side in range(4):
            r = row + SIDES[side, 0]
            c = column + SIDES[side, 1]
            distance = math.hypot(c + 0.5 - point[0], r + 0.5 - point[1]) * terrain.resolution
            inside = 0 <= r < rows and 0 <= c < columns
            if inside and distance <= within and (r, c) not in seen and terrain.clearance[r, c] >= floor:
                seen.add((r, c))
                heapq.heappush(frontier, (distance, r, c))
    return found[:count]
