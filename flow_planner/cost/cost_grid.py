"""What each metre of travel costs, and where the robot does not fit."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Floats, Ints
from cornerwise_core.kernels import inlined, kernel

SIDES = np.array([(0, -1), (0, 1), (-1, 0), (1, 0)])  # (row, column) steps to the left, right, below and above
LEFT = 0  # indices of SIDES
RIGHT = 1
BELOW = 2
ABOVE = 3
CLEARANCE_TOLERANCE = 0.002  # m that a curve may lose and still count as keeping its clearance
MIN_CLEARANCE_CELLS = 0.499  # cells that even a point robot needs; just under what a cell beside a wall has
PER_GRADE = 0.01  # turns a grade from 0 to 100 into a fraction
_TIGHT_GAP_RANGE = 0.1  # m of spare clearance below which the cost rises steeply
_BORDER_WIDTH = 0.2  # cells along the grid's edge that count as having no clearance
_TIGHT_GAP_WEIGHT = 4  # of that steep cost, relative to the gentle one
_SAMPLES_PER_CELL = 2  # along a line whose cost is summed


class CostGrid(NamedTuple):
    """A costmap in the form that the kernels take. They work in cells, as (column, row), and costs are per cell."""

    clearance: Floats
    risk: Floats
    graded: Ints  # 0 to 100, from the map and the keep-out mask
    resolution: float  # m
    min_clearance: float  # m of clearance, below which a cell is closed
    wall_reach: float  # m of spare clearance beyond which a wall adds no cost
    wall_weight: float
    risk_weight: float
    graded_weight: float


@inlined
def is_open(costs: CostGrid, row: int, column: int) -> bool:
    rows, columns = costs.clearance.shape
    return 0 <= row < rows and 0 <= column < columns and costs.clearance[row, column] >= costs.min_clearance


@inlined
def cell_cost(costs: CostGrid, row: int, column: int) -> float:
    """At least 1, so that distance never overestimates cost."""
    spare_clearance = costs.clearance[row, column] - costs.min_clearance
    # A gentle slope keeps routes to the middle. A steep one avoids gaps that the robot only just fits.
    walls = (
        max(1 - spare_clearance / costs.wall_reach, 0.0) ** 2
        + _TIGHT_GAP_WEIGHT * max(1 - spare_clearance * (1 / _TIGHT_GAP_RANGE), 0.0) ** 2
    )
    zones = costs.graded_weight * PER_GRADE * costs.graded[row, column]
    return 1 + costs.wall_weight * walls + costs.risk_weight * costs.risk[row, column] + zones


@inlined
def is_linked(costs: CostGrid, size: int, row: int, column: int, side: int) -> bool:
    """Whether two open cells face each other across one of the SIDES of a block of `size` by `size` cells."""
    down = SIDES[side, 0]
    across = SIDES[side, 1]
    first_row = row * size + (size - 1 if down > 0 else 0)
    first_column = column * size + (size - 1 if across > 0 else 0)
    linked = False
    along = 0
    while along < size and not linked:
        r = first_row + along * abs(across)
        c = first_column + along * abs(down)
        linked = is_open(costs, r + down, c + across) and is_open(costs, r, c)
        along += 1
    return linked


@inlined
def clearance_at(costs: CostGrid, x: float, y: float) -> float:
    """Interpolated between cell centres."""
    rows, columns = costs.clearance.shape
    x, y = min(max(x - 0.5, 0.0), columns - 1.0), min(max(y - 0.5, 0.0), rows - 1.0)
    left = int(x)
    below = int(y)
    values = costs.clearance
    right = min(left + 1, columns - 1)
    above = min(below + 1, rows - 1)
    low = values[below, left] + (x - left) * (values[below, right] - values[below, left])
    high = values[above, left] + (x - left) * (values[above, right] - values[above, left])
    return low + (y - below) * (high - low)


@kernel
def clearances(costs: CostGrid, points: Floats) -> Floats:
    """0 at the grid's edge and beyond, so that no curve strays there."""
    rows, columns = costs.clearance.shape
    found = np.zeros(len(points))
    for i in range(len(points)):
        if (
            _BORDER_WIDTH < points[i, 0] < columns - _BORDER_WIDTH
            and _BORDER_WIDTH < points[i, 1] < rows - _BORDER_WIDTH
        ):
            found[i] = clearance_at(costs, points[i, 0], points[i, 1])
    return found


@inlined
def line_cost(costs: CostGrid, x1: float, y1: float, x2: float, y2: float) -> float:
    """Infinite if the line enters a closed cell or slips between two at a corner."""
    length = math.sqrt((x2 - x1) ** 2 + (y2 - y1) ** 2)
    steps = max(math.ceil(_SAMPLES_PER_CELL * length), 1)
    total = 0.0
    last_row, last_column = math.floor(y1), math.floor(x1)
    for step in range(steps):
        fraction = (step + 0.5) / steps
        row, column = math.floor(y1 + fraction * (y2 - y1)), math.floor(x1 + fraction * (x2 - x1))
        if not is_open(costs, row, column):
            return math.inf
        if not (is_open(costs, last_row, column) or is_open(costs, row, last_column)):
            return math.inf
        total += cell_cost(costs, row, column)
        last_row = row
        last_column = column
    return total * length / steps


@kernel
def route_cost(costs: CostGrid, route: Floats) -> float:
    total = 0.0
    for i in range(len(route) - 1):
        total += line_cost(costs, route[i, 0], route[i, 1], route[i + 1, 0], route[i + 1, 1])
    return total
