"""What each metre of travel costs, and where the robot does not fit."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Floats
from cornerwise_core.grid import Grid
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.tracks import Tracks

_TIGHT = 0.1  # m


class Terrain(NamedTuple):
    """A costmap in the form that the kernels take. They work in cells, as (column, row), and costs are per cell."""

    clearance: Floats
    risk: Floats
    resolution: float
    needed: float  # m of clearance, below which a cell is closed
    wall_reach: float
    wall_weight: float
    risk_weight: float


@inlined
def is_open(terrain: Terrain, row: int, column: int) -> bool:
    rows, columns = terrain.clearance.shape
    return 0 <= row < rows and 0 <= column < columns and terrain.clearance[row, column] >= terrain.needed


@inlined
def cell_cost(terrain: Terrain, row: int, column: int) -> float:
    """At least 1, so that distance never overestimates cost."""
    room = terrain.clearance[row, column] - terrain.needed
    # A gentle slope keeps routes to the middle. A steep one shuns gaps that the robot only just fits.
    walls = max(1 - room / terrain.wall_reach, 0.0) ** 2 + 4 * max(1 - room / _TIGHT, 0.0) ** 2
    return 1 + terrain.wall_weight * walls + terrain.risk_weight * terrain.risk[row, column]


@kernel
def line_cost(terrain: Terrain, x1: float, y1: float, x2: float, y2: float) -> float:
    """Infinite if the line enters a closed cell or slips between two at a corner."""
    length = math.sqrt((x2 - x1) ** 2 + (y2 - y1) ** 2)
    steps, total = max(math.ceil(2 * length), 1), 0.0
    last_row, last_column = math.floor(y1), math.floor(x1)
    for step in range(steps):
        share = (step + 0.5) / steps
        row, column = math.floor(y1 + share * (y2 - y1)), math.floor(x1 + share * (x2 - x1))
        if not is_open(terrain, row, column):
            return math.inf
        if not (is_open(terrain, last_row, column) or is_open(terrain, row, last_column)):
            return math.inf
        total, last_row, last_column = total + cell_cost(terrain, row, column), row, column
    return total * length / steps


@kernel
def route_cost(terrain: Terrain, route: Floats) -> float:
    total = 0.0
    for i in range(len(route) - 1):
        total += line_cost(terrain, route[i, 0], route[i, 1], route[i + 1, 0], route[i + 1, 1])
    return total


def add_people(risk: Floats, grid: Grid, people: Tracks, horizon: float, robot_radius: float) -> None:
    """Raise the risk along each person's predicted way, more widely and less steeply the farther ahead."""
    ahead = np.arange(0.0, horizon + 1e-9, 0.5)
    for time, positions in zip(ahead, people.predict(ahead), strict=True):
        for position, radius in zip(positions, people.radii, strict=True):
            width = radius + robot_radius + 0.1 * time
            cells, distances = grid.window(position, 2.5 * width)
            risk[cells] = np.maximum(risk[cells], np.exp(-0.5 * (distances / width) ** 2) / (1 + 0.3 * time))
