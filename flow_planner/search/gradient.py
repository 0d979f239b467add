"""Konolige's gradient method: a navigation function of distance plus cell cost, and the way down it."""

import heapq
import math

import numpy as np

from cornerwise_core.geometry import Floats
from cornerwise_core.kernels import inlined, kernel
from flow_planner.cost.cost_grid import BELOW, LEFT, SIDES, CostGrid, cell_cost, is_open


@kernel
def navigation_function(costs: CostGrid, start: Floats, goal: Floats) -> Floats:
    """The cost from each cell to the goal, by a wavefront that stops at the start. It is infinite beyond."""
    settled = np.full(costs.clearance.shape, np.inf)
    frontier = [(0.0, int(goal[1]), int(goal[0]))]
    while frontier and math.isinf(settled[int(start[1]), int(start[0])]):
        value, row, column = heapq.heappop(frontier)
        if math.isfinite(settled[row, column]):
            continue
        settled[row, column] = value
        for side in range(4):
            r = row + SIDES[side, 0]
            c = column + SIDES[side, 1]
            if is_open(costs, r, c) and math.isinf(settled[r, c]):
                # A plane wave through the two best neighbours, so that no direction of the grid is favoured.
                across = _lower_neighbour(settled, r, c, LEFT)[0]
                down = _lower_neighbour(settled, r, c, BELOW)[0]
                cost = cell_cost(costs, r, c)
                if abs(across - down) < cost:
                    heapq.heappush(
                        frontier, ((across + down + math.sqrt(2 * cost**2 - (across - down) ** 2)) / 2, r, c)
                    )
                else:
                    heapq.heappush(frontier, (min(across, down) + cost, r, c))
    return settled


@kernel
def descend(values: Floats, start: Floats) -> Floats:
    """Follow the gradient from side to side of the cells. Each cell is lower than the last, so it cannot stall."""
    x, y = start[0], start[1]
    row, column = int(start[1]), int(start[0])
    points = [(x, y)]
    while 0 < values[row, column] < math.inf:
        across, side_x = _lower_neighbour(values, row, column, LEFT)
        down, side_y = _lower_neighbour(values, row, column, BELOW)
        fall_x, fall_y = max(values[row, column] - across, 0.0), max(values[row, column] - down, 0.0)
        time_x = abs(column + side_x - x) / fall_x if fall_x else math.inf
        time_y = abs(row + side_y - y) / fall_y if fall_y else math.inf
        time = min(time_x, time_y)
        x, y = x + (2 * side_x - 1) * fall_x * time, y + (2 * side_y - 1) * fall_y * time
        if time_x < time_y:
            column += 2 * side_x - 1
        else:
            row += 2 * side_y - 1
        points.append((x, y))
    return np.array(points)


@inlined
def _lower_neighbour(values: Floats, row: int, column: int, first_side: int) -> tuple[float, int]:
    """The lower of two opposite neighbours, and whether it is the second."""
    lowest = math.inf
    which = 0
    for side in range(2):
        r = row + SIDES[first_side + side, 0]
        c = column + SIDES[first_side + side, 1]
        if 0 <= r < values.shape[0] and 0 <= c < values.shape[1] and values[r, c] < lowest:
            lowest = values[r, c]
            which = side
    return lowest, which
