"""The search's heuristic: the cost to the targets for a disc as wide as the robot, and the way that it goes."""

import heapq
import math

import numpy as np

from cornerwise_core.geometry import Floats
from cornerwise_core.kernels import kernel
from flow_planner.manoeuvring.sweep import Field, crowding

STRIDE = 3  # points of the field between two cells
_DIRECTION_LENGTH = 0.5  # m ahead over which the way's direction is averaged
_INDEX_BITS = 28  # a key in the queue holds a cell's index in these low bits, and its cost above them
_COST_SCALE = 1000  # key steps per unit of cost


@kernel
def cost_to_go(field: Field, targets: Floats, sign: int, inscribed: float) -> Floats:
    """[row, column, cost and direction]. `targets` are rows of x, y, yaw and cost, which are reached with `sign`."""
    rows = (field.clearance.shape[0] - 1) // STRIDE + 2
    columns = (field.clearance.shape[1] - 1) // STRIDE + 2
    size = STRIDE * field.resolution
    found = np.full((rows, columns, 3), np.inf, np.float32)
    is_closed = np.zeros((rows, columns), np.bool_)
    frontier = [0] * 0
    for i in range(len(targets)):
        row = min(max(int(targets[i, 1] / size + 0.5), 0), rows - 1)
        column = min(max(int(targets[i, 0] / size + 0.5), 0), columns - 1)
        if targets[i, 3] < found[row, column, 0]:
            found[row, column, 0] = targets[i, 3]
            found[row, column, 1] = sign * math.cos(targets[i, 2])
            found[row, column, 2] = sign * math.sin(targets[i, 2])
            heapq.heappush(frontier, int(targets[i, 3] * _COST_SCALE) << _INDEX_BITS | row * columns + column)
    while frontier:
        row, column = divmod(heapq.heappop(frontier) & (2**_INDEX_BITS - 1), columns)
        if is_closed[row, column]:
            continue
        is_closed[row, column] = True
        for r in range(max(row - 1, 0), min(row + 2, rows - 1)):
            for c in range(max(column - 1, 0), min(column + 2, columns - 1)):
                clearance = field.clearance[r * STRIDE, c * STRIDE]
                # The robot may pass anywhere in the cell, so the cell has more room than its centre.
                if is_closed[r, c] or clearance < max(inscribed - size / math.sqrt(2), size / 2):
                    continue
                step = math.sqrt((row - r) ** 2 + (column - c) ** 2)
                cost = found[row, column, 0] + step * size * crowding(clearance + size / 4 - field.half_width)
                if cost < found[r, c, 0]:
                    blend = min(step * size / _DIRECTION_LENGTH, 1.0)
                    found[r, c, 0] = cost
                    found[r, c, 1] = (1 - blend) * found[row, column, 1] + blend * (column - c) / step
                    found[r, c, 2] = (1 - blend) * found[row, column, 2] + blend * (row - r) / step
                    heapq.heappush(frontier, int(cost * _COST_SCALE) << _INDEX_BITS | r * columns + c)
    return found
