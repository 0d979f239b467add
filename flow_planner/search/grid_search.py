"""The cheapest route over the grid, which decides the side on which each obstacle is passed."""

import heapq
import math

import numpy as np

from cornerwise_core.geometry import Floats, Ints
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.spatial.path import Path
from flow_planner.cost.cost_grid import SIDES, CostGrid, cell_cost, is_linked, line_cost

_MOVES = np.vstack([SIDES, [(-1, -1), (-1, 1), (1, -1), (1, 1)]])
_ROOT2 = math.sqrt(2)
# The bits of a node's mark.
_MOVE_MASK = 7  # the index in _MOVES of the move that reached it
_CLOSED = 8
_REACHED = 16
_IN_CORRIDOR = 32
_INDEX_BITS = 28  # a key in the queue holds a node's index in these low bits, and its cost above them
_COST_SCALE = 32  # key steps per unit of cost
_MAX_BLOCK_SIZE = 0.2  # m
_MAX_BLOCKS = 2_000_000  # in the coarse search; a larger map gets larger blocks
_BLOCK_ROUNDING = 0.01  # cells added before a block's size is rounded down
_CORRIDOR_WIDTHS = (3, 24, 144)  # blocks, tried in turn for the fine search
_SHORTCUT_STRIDE_DIVISOR = 8  # the stride between shortcuts tried is their length over this
_MAX_SHORTCUT_COST_RATIO = 1.2  # over the route's cost, at which longer shortcuts are not tried


def cheapest_route(costs: CostGrid, start: Floats, goal: Floats) -> Floats:
    """A route through cell centres, or an empty one. It searches blocks of cells first, then the cells near them.

    Blocks are linked wherever their cells are, so the first search misses no route. It may see one that is not there,
    if a gap closes inside a block, and then the second has to look wider.
    """
    block_size = int(min(costs.min_clearance, _MAX_BLOCK_SIZE) / costs.resolution + _BLOCK_ROUNDING)
    size = max(block_size, math.ceil(math.sqrt(costs.clearance.size / _MAX_BLOCKS)))
    coarse = _search(costs, size, start, goal)
    if size == 1 or not len(coarse):
        return coarse
    for width in _CORRIDOR_WIDTHS:
        half_width = width * size // 2
        if len(route := cheapest_near(costs, coarse, half_width, start, goal)):
            return route
    return _search(costs, 1, start, goal)


def cheapest_near(costs: CostGrid, route: Floats, half_width: int, start: Floats, goal: Floats) -> Floats:
    """Like `cheapest_route`, but within `half_width` cells of `route`."""
    marks = np.zeros(costs.clearance.shape, np.uint8)
    _mark_corridor(marks, Path(np.vstack([start, route, goal])).sample(half_width / 2), half_width)
    return _a_star(costs, 1, start, goal, marks, _IN_CORRIDOR)


def _search(costs: CostGrid, size: int, start: Floats, goal: Floats) -> Floats:
    # Zeros from NumPy, not Numba, so that only the pages of memory that the search touches are ever allocated.
    shape = [math.ceil(cells / size) for cells in costs.clearance.shape]
    return _a_star(costs, size, start, goal, np.zeros(shape, np.uint8), 0)


@kernel
def _mark_corridor(marks: Ints, points: Floats, half_width: int) -> None:
    for i in range(len(points)):
        row, column = int(points[i, 1]), int(points[i, 0])
        rows = slice(max(row - half_width, 0), row + half_width + 1)
        marks[rows, max(column - half_width, 0) : column + half_width + 1] = _IN_CORRIDOR


@kernel
def _a_star(costs: CostGrid, size: int, start: Floats, goal: Floats, marks: Ints, required_mark: int) -> Floats:
    """A* over the blocks of `size` by `size` cells whose mark is `required_mark`."""
    columns = marks.shape[1]
    first = (int(start[1]) // size, int(start[0]) // size)
    last = (int(goal[1]) // size, int(goal[0]) // size)
    cost_to_come = np.empty(marks.shape, np.float32)
    cost_to_come[first] = 0
    frontier = [first[0] * columns + first[1]]
    while not marks[last] & _CLOSED:
        if not frontier:
            return np.empty((0, 2))
        row, column = divmod(heapq.heappop(frontier) & (2**_INDEX_BITS - 1), columns)
        if marks[row, column] & _CLOSED:
            continue
        marks[row, column] |= _CLOSED
        step_cost = _block_cost(costs, size, row, column)
        links = 0
        for side in range(4):
            if is_linked(costs, size, row, column, side):
                links |= 1 << side
        for move in range(8):
            r = row + _MOVES[move, 0]
            c = column + _MOVES[move, 1]
            crossed = 1 << move if move < 4 else (1 << (move & 1)) | (1 << (move >> 1))
            if links & crossed != crossed or marks[r, c] & (_CLOSED | _IN_CORRIDOR) != required_mark:
                continue
            cost = np.float32(cost_to_come[row, column] + (step_cost if move < 4 else _ROOT2 * step_cost))
            is_better = not marks[r, c] & _REACHED or cost < cost_to_come[r, c]
            if is_better and (move < 4 or is_linked(costs, size, row, c, move >> 1)):
                cost_to_come[r, c] = cost
                marks[r, c] = required_mark | _REACHED | move
                down = abs(r - last[0])
                across = abs(c - last[1])
                estimate = cost + max(down, across) + (_ROOT2 - 1) * min(down, across)
                heapq.heappush(frontier, int(estimate * _COST_SCALE) << _INDEX_BITS | r * columns + c)
    return _backtrace(marks, first, last) * size


@inlined
def _block_cost(costs: CostGrid, size: int, row: int, column: int) -> float:
    """The cost of the block's cell with the most clearance."""
    rows, columns = costs.clearance.shape
    best_row = 0
    best_column = 0
    best_clearance = -math.inf
    for r in range(row * size, min(row * size + size, rows)):
        for c in range(column * size, min(column * size + size, columns)):
            if costs.clearance[r, c] > best_clearance:
                best_row = r
                best_column = c
                best_clearance = costs.clearance[r, c]
    return cell_cost(costs, best_row, best_column)


@kernel
def _backtrace(marks: Ints, first: tuple[int, int], last: tuple[int, int]) -> Floats:
    nodes = [last]
    while nodes[-1] != first:
        row, column = nodes[-1]
        move = marks[row, column] & _MOVE_MASK
        nodes.append((row - _MOVES[move, 0], column - _MOVES[move, 1]))
    route = np.empty((len(nodes), 2))
    for i, (row, column) in enumerate(nodes):
        route[-1 - i, 0] = column + 0.5
        route[-1 - i, 1] = row + 0.5
    return route


@kernel
def straighten(costs: CostGrid, route: Floats) -> Floats:
    """Replace stretches by straight lines that cost no more, to remove the grid's bias to eight directions."""
    cumulative = np.zeros(len(route))
    for i in range(1, len(route)):
        cumulative[i] = cumulative[i - 1] + line_cost(costs, route[i - 1, 0], route[i - 1, 1], route[i, 0], route[i, 1])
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
            j = min(j + 1 + (j - i) // _SHORTCUT_STRIDE_DIVISOR, len(route) - 1)
            cost = line_cost(costs, route[i, 0], route[i, 1], route[j, 0], route[j, 1])
            if cost > _MAX_SHORTCUT_COST_RATIO * (cumulative[j] - cumulative[i]):
                break
            if cost <= cumulative[j] - cumulative[i] + 1e-6:
                farthest = j
        i = farthest
