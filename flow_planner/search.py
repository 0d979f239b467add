"""The cheapest route over the grid, which decides the side on which each obstacle is passed."""

import heapq
import math

import numpy as np

from cornerwise_core.geometry import Floats
from cornerwise_core.kernels import kernel
from flow_planner.terrain import Terrain, cell_cost, is_open, line_cost

_MOVES = np.array([(0, 1), (1, 0), (0, -1), (-1, 0), (1, 1), (1, -1), (-1, 1), (-1, -1)])
_ROOT2 = math.sqrt(2)


@kernel
def cheapest_route(terrain: Terrain, start: Floats, goal: Floats) -> Floats:
    """A* through cell centres. The route is empty if the goal cannot be reached."""
    first, last = (int(start[1]), int(start[0])), (int(goal[1]), int(goal[0]))
    # Zeros mean "not reached", so that only the pages of memory that the search touches are ever allocated.
    spent = np.zeros(terrain.clearance.shape, np.float32)
    came_by = np.zeros(terrain.clearance.shape, np.uint8)
    done = np.zeros(terrain.clearance.shape, np.bool_)
    spent[first] = 1
    frontier = [(0.0, first[0], first[1])]
    while not done[last]:
        if not frontier:
            return np.empty((0, 2))
        _, row, column = heapq.heappop(frontier)
        if done[row, column]:
            continue
        done[row, column] = True
        for move in range(8):
            r, c = row + _MOVES[move, 0], column + _MOVES[move, 1]
            if not is_open(terrain, r, c) or done[r, c]:
                continue
            if move >= 4 and not (is_open(terrain, row, c) and is_open(terrain, r, column)):
                continue
            cost = spent[row, column] + (_ROOT2 if move >= 4 else 1.0) * cell_cost(terrain, r, c)
            if spent[r, c] == 0 or cost < spent[r, c]:
                spent[r, c], came_by[r, c] = cost, move
                down, across = abs(r - last[0]), abs(c - last[1])
                heapq.heappush(frontier, (cost + max(down, across) + (_ROOT2 - 1) * min(down, across), r, c))

    cells = [last]
    while cells[-1] != first:
        row, column = cells[-1]
        cells.append((row - _MOVES[came_by[row, column], 0], column - _MOVES[came_by[row, column], 1]))
    route = np.empty((len(cells), 2))
    for i, (row, column) in enumerate(cells):
        route[-1 - i, 0], route[-1 - i, 1] = column + 0.5, row + 0.5
    return route


@kernel
def straighten(terrain: Terrain, route: Floats) -> Floats:
    """Replace stretches by straight lines that cost no more, undoing the grid's liking for eight directions."""
    so_far = np.zeros(len(route))
    for i in range(1, len(route)):
        so_far[i] = so_far[i - 1] + line_cost(terrain, route[i - 1, 0], route[i - 1, 1], route[i, 0], route[i, 1])
    kept, count, i = np.empty_like(route), 0, 0
    while True:
        kept[count, 0], kept[count, 1] = route[i, 0], route[i, 1]
        count += 1
        if i == len(route) - 1:
            return kept[:count]
        farthest, j = i + 1, i + 1
        while j < len(route) - 1:
            j = min(j + 1 + (j - i) // 16, len(route) - 1)
            cost = line_cost(terrain, route[i, 0], route[i, 1], route[j, 0], route[j, 1])
            if math.isinf(cost):
                break
            if cost <= so_far[j] - so_far[i] + 1e-6:
                farthest = j
        i = farthest


@kernel
def nearest_open(terrain: Terrain, point: Floats, within: float) -> Floats:
    """The centre of the nearest open cell that can be reached without crossing anything solid; NaN if there is none."""
    rows, columns = terrain.clearance.shape
    first = (int(point[1]), int(point[0]))
    # Never squeezing past anything closer than at the point itself keeps the search on its side of thin walls.
    floor = min(terrain.clearance[first], terrain.resolution)
    seen, frontier = {first}, [(0.0, first[0], first[1])]
    while frontier:
        _, row, column = heapq.heappop(frontier)
        if is_open(terrain, row, column):
            return np.array([column + 0.5, row + 0.5])
        for move in range(4):
            r, c = row + _MOVES[move, 0], column + _MOVES[move, 1]
            distance = math.hypot(c + 0.5 - point[0], r + 0.5 - point[1]) * terrain.resolution
            inside = 0 <= r < rows and 0 <= c < columns
            if inside and distance <= within and (r, c) not in seen and terrain.clearance[r, c] >= floor:
                seen.add((r, c))
                heapq.heappush(frontier, (distance, r, c))
    return np.full(2, np.nan)
