"""The cheapest route over the grid, which decides the side on which each obstacle is passed."""

import heapq
import math

import numpy as np

from cornerwise_core.geometry import Floats, Ints
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.spatial.path import Path
from flow_planner.cost.cost_grid import SIDES, Terrain, cell_cost, is_linked, line_cost

_MOVES = np.vstack([SIDES, [(-1, -1), (-1, 1), (1, -1), (1, 1)]])
_ROOT2 = math.sqrt(2)
_MOVE, _DONE, _REACHED, _IN_CORRIDOR = 7, 8, 16, 32  # the bits of a node's mark
_INDEX_BITS, _TICKS = 28, 32  # a key in the queue is a cost, in ticks, above a node's index
_LARGEST_BLOCK = 0.2  # m
_MOST_BLOCKS = 2_000_000


def cheapest_route(terrain: Terrain, start: Floats, goal: Floats) -> Floats:
    """Through cell centres; empty if there is none. Blocks of cells are searched first, then the cells near them.

    Blocks are linked wherever their cells are, so the first search misses no route. It may see one that is not there,
    if a gap closes inside a block, and then the second has to look wider.
    """
    fits_no_wall = int(min(terrain.needed, _LARGEST_BLOCK) / terrain.resolution + 0.01)
    size = max(fits_no_wall, math.ceil(math.sqrt(terrain.clearance.size / _MOST_BLOCKS)))
    rough = _search(terrain, size, start, goal)
    if size == 1 or not len(rough):
        return rough
    for half_width in (3 * size // 2, 12 * size, 72 * size):
        if len(route := cheapest_near(terrain, rough, half_width, start, goal)):
            return route
    return _search(terrain, 1, start, goal)


def cheapest_near(terrain: Terrain, route: Floats, half_width: int, start: Floats, goal: Floats) -> Floats:
    """The same, keeping within `half_width` cells of `route`."""
    marks = np.zeros(terrain.clearance.shape, np.uint8)
    _mark_corridor(marks, Path(np.vstack([start, route, goal])).sample(half_width / 2), half_width)
    return _a_star(terrain, 1, start, goal, marks, _IN_CORRIDOR)


def _search(terrain: Terrain, size: int, start: Floats, goal: Floats) -> Floats:
    # Zeros from NumPy, not Numba, so that only the pages of memory that the search touches are ever allocated.
    shape = [math.ceil(cells / size) for cells in terrain.clearance.shape]
    return _a_star(terrain, size, start, goal, np.zeros(shape, np.uint8), 0)


@kernel
def _mark_corridor(marks: Ints, points: Floats, half_width: int) -> None:
    for i in range(len(points)):
        row, column = int(points[i, 1]), int(points[i, 0])
        rows = slice(max(row - half_width, 0), row + half_width + 1)
        marks[rows, max(column - half_width, 0) : column + half_width + 1] = _IN_CORRIDOR


@kernel
def _a_star(terrain: Terrain, size: int, start: Floats, goal: Floats, marks: Ints, wanted: int) -> Floats:
    """Over blocks of `size` by `size` cells whose mark is `wanted`."""
    columns = marks.shape[1]
    first = (int(start[1]) // size, int(start[0]) // size)
    last = (int(goal[1]) // size, int(goal[0]) // size)
    spent = np.empty(marks.shape, np.float32)
    spent[first] = 0
    frontier = [first[0] * columns + first[1]]
    while not marks[last] & _DONE:
        if not frontier:
            return np.empty((0, 2))
        row, column = divmod(heapq.heappop(frontier) & (2**_INDEX_BITS - 1), columns)
        if marks[row, column] & _DONE:
            continue
        marks[row, column] |= _DONE
        toll = _block_cost(terrain, size, row, column)
        links = 0
        for side in range(4):
            links |= is_linked(terrain, size, row, column, side) << side
        for move in range(8):
            r = row + _MOVES[move, 0]
            c = column + _MOVES[move, 1]
            crossed = 1 << move if move < 4 else (1 << (move & 1)) | (1 << (move >> 1))
            if links & crossed != crossed or marks[r, c] & (_DONE | _IN_CORRIDOR) != wanted:
                continue
            cost = np.float32(spent[row, column] + (toll if move < 4 else _ROOT2 * toll))
            is_better = not marks[r, c] & _REACHED or cost < spent[r, c]
            if is_better and (move < 4 or is_linked(terrain, size, row, c, move >> 1)):
                spent[r, c] = cost
                marks[r, c] = wanted | _REACHED | move
                down = abs(r - last[0])
                across = abs(c - last[1])
                estimate = cost + max(down, across) + (_ROOT2 - 1) * min(down, across)
                heapq.heappush(frontier, int(estimate * _TICKS) << _INDEX_BITS | r * columns + c)
    return _way_back(marks, first, last) * size


@inlined
def _block_cost(terrain: Terrain, size: int, row: int, column: int) -> float:
    """That of its roomiest cell."""
    rows, columns = terrain.clearance.shape
    best_row = 0
    best_column = 0
    most = -math.inf
    for r in range(row * size, min(row * size + size, rows)):
        for c in range(column * size, min(column * size + size, columns)):
            if terrain.clearance[r, c] > most:
                best_row = r
                best_column = c
                most = terrain.clearance[r, c]
    return cell_cost(terrain, best_row, best_column)


@kernel
def _way_back(marks: Ints, first: tuple[int, int], last: tuple[int, int]) -> Floats:
    nodes = [last]
    while nodes[-1] != first:
        row, column = nodes[-1]
        move = marks[row, column] & _MOVE
        nodes.append((row - _MOVES[move, 0], column - _MOVES[move, 1]))
    route = np.empty((len(nodes), 2))
    for i, (row, column) in enumerate(nodes):
        route[-1 - i, 0] = column + 0.5
        route[-1 - i, 1] = row + 0.5
    return route


@kernel
def straighten(terrain: Terrain, route: Floats) -> Floats:
    """Replace stretches by straight lines that cost no more, undoing the grid's liking for eight directions."""
    so_far = np.zeros(len(route))
    for i in range(1, len(route)):
        so_far[i] = so_far[i - 1] + line_cost(terrain, route[i - 1, 0], route[i - 1, 1], route[i, 0], route[i, 1])
    kept = np.empty_like(route)
    count = 0
    i = 0
    while True:
        kept[count, 0] = route[i, 0]
        kept[count, 1] = route[i, 1]
        count += 1
        if i == len(route) - 1:
            return kept[:count]
        farthest = i + 1
        j = i + 1
        while j < len(route) - 1:
            j = min(j + 1 + (j - i) // 8, len(route) - 1)
            cost = line_cost(terrain, route[i, 0], route[i, 1], route[j, 0], route[j, 1])
            if cost > 1.2 * (so_far[j] - so_far[i]):  # longer lines will not do either
                break
            if cost <= so_far[j] - so_far[i] + 1e-6:
                farthest = j
        i = farthest
