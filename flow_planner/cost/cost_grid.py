"""What each metre of travel costs, and where the robot does not fit."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Floats, Ints
from cornerwise_core.kernels import inlined, kernel

SIDES = np.array([(0, -1), (0, 1), (-1, 0), (1, 0)])  # (row, column) steps to the left, right, below and above
_TIGHT = 0.1  # m
_EDGE = 0.2  # cells


class Terrain(NamedTuple):
    """A costmap in the form that the kernels take. They work in cells, as (column, row), and costs are per cell."""

    clearance: Floats
    risk: Floats
    graded: Ints  # 0 to 100, from the map and the keep-out mask
    resolution: float
    needed: float  # m of clearance, below which a cell is closed
    wall_reach: float
    wall_weight: float
    risk_weight: float
    graded_weight: float


@inlined
def is_open(terrain: Terrain, row: int, column: int) -> bool:
    rows, columns = terrain.clearance.shape
    return 0 <= row < rows and 0 <= column < columns and terrain.clearance[row, column] >= terrain.needed


@inlined
def cell_cost(terrain: Terrain, row: int, column: int) -> float:
    """At least 1, so that distance never overestimates cost."""
    room = terrain.clearance[row, column] - terrain.needed
    # A gentle slope keeps routes to the middle. A steep one shuns gaps that the robot only just fits.
    walls = max(1 - room / terrain.wall_reach, 0.0) ** 2 + 4 * max(1 - room * (1 / _TIGHT), 0.0) ** 2
    zones = terrain.graded_weight * 0.01 * terrain.graded[row, column]
    return 1 + terrain.wall_weight * walls + terrain.risk_weight * terrain.risk[row, column] + zones


@inlined
def is_linked(terrain: Terrain, size: int, row: int, column: int, side: int) -> bool:
    """Whether two open cells face each other across one of the SIDES of a block of `size` by `size` cells."""
    down = SIDES[side, 0]
    across = SIDES[side, 1]
    first_row, first_column = row * size + (size - 1) * (down > 0), column * size + (size - 1) * (across > 0)
    linked = False
    along = 0
    while along < size and not linked:
        r = first_row + along * abs(across)
        c = first_column + along * abs(down)
        linked = is_open(terrain, r + down, c + across) and is_open(terrain, r, c)
        along = along + 1
    return linked


@inlined
def clearance_at(terrain: Terrain, x: float, y: float) -> float:
    """Interpolated between cell centres."""
    rows, columns = terrain.clearance.shape
    x, y = min(max(x - 0.5, 0.0), columns - 1.0), min(max(y - 0.5, 0.0), rows - 1.0)
    left = int(x)
    below = int(y)
    values = terrain.clearance
    right = min(left + 1, columns - 1)
    above = min(below + 1, rows - 1)
    low = values[below, left] + (x - left) * (values[below, right] - values[below, left])
    high = values[above, left] + (x - left) * (values[above, right] - values[above, left])
    return low + (y - below) * (high - low)


@kernel
def clearances(terrain: Terrain, points: Floats) -> Floats:
    """0 at the grid's edge and beyond, so that no curve strays there."""
    (rows, columns) = terrain.clearance.shape
    found = np.zeros(len(points))
    for i in range(len(points)):
        if _EDGE < points[i, 0] < columns - _EDGE and _EDGE < points[i, 1] < rows - _EDGE:
            found[i] = clearance_at(terrain, points[i, 0], points[i, 1])
    return found


@inlined
def line_cost(terrain: Terrain, x1: float, y1: float, x2: float, y2: float) -> float:
    """Infinite if the line enters a closed cell or slips between two at a corner."""
    length = math.sqrt((x2 - x1) ** 2 + (y2 - y1) ** 2)
    steps = max(math.ceil(2 * length), 1)
    total = 0.0
    last_row, last_column = math.floor(y1), math.floor(x1)
    for step in range(steps):
        share = (step + 0.5) / steps
        row, column = math.floor(y1 + share * (y2 - y1)), math.floor(x1 + share * (x2 - x1))
        if not is_open(terrain, row, column):
            return math.inf
        if not (is_open(terrain, last_row, column) or is_open(terrain, row, last_column)):
            return math.inf
        total = total + cell_cost(terrain, row, column)
        last_row = row
        last_column = column
    return total * length / steps


@kernel
def route_cost(terrain: Terrain, route: Floats) -> float:
    total = 0.0
    for i in range(len(route) - 1):
        total += line_cost(terrain, route[i, 0], route[i, 1], route[i + 1, 0], route[i + 1, 1])
    return total
