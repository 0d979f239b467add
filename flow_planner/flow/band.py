"""The strip of open cells round a route, to which the fluid is confined."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Floats, Ints
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.spatial.path import Path
from flow_planner.cost.cost_grid import SIDES, CostGrid, cell_cost, is_linked, is_open

_MIN_HALF_WIDTH = 3.0  # band cells
_SAMPLES_PER_HALF_WIDTH = 6  # along the route
_MIN_CENTRALITY = 1e-3  # below this, a cell is outside the band


class Band(NamedTuple):
    """Cells are numbered outwards from the source, which is cell 0, so neighbours have close numbers."""

    cells: Ints  # row, column
    neighbours: Ints  # the number of the cell across each of SIDES, or -1 for a wall
    permeability: Floats
    sink: int


def band_around(costs: CostGrid, route: Floats, half_width: float, size: int) -> Band:
    """Each of the band's cells is a block of `size` by `size` of the cost grid's."""
    span = max(half_width / (costs.resolution * size), _MIN_HALF_WIDTH)
    points = Path(route / size).sample(span / _SAMPLES_PER_HALF_WIDTH)
    corner = np.floor(points.min(axis=0) - span - 1).astype(np.int64)
    columns, rows = (points.max(axis=0) + span + 3).astype(int) - corner
    centrality = np.zeros((rows, columns), np.float32)
    max_cells = _paint_centrality(centrality, points - corner, span)
    ends = np.floor(route[[0, -1]] / size).astype(np.int64)
    return _flood_fill(costs, size, centrality, np.zeros((rows, columns), np.int32), corner, ends, max_cells)


@kernel
def _paint_centrality(centrality: Floats, points: Floats, span: float) -> int:
    """From 1 on the route to 0 at the rim. Returns the number of cells painted."""
    painted = 0
    for i in range(len(points)):
        x, y = points[i, 0] - 0.5, points[i, 1] - 0.5
        for row in range(math.ceil(y - span), math.floor(y + span) + 1):
            for column in range(math.ceil(x - span), math.floor(x + span) + 1):
                closeness = 1 - ((column - x) ** 2 + (row - y) ** 2) / span**2
                if closeness > centrality[row, column] and closeness > _MIN_CENTRALITY:
                    if centrality[row, column] == 0:
                        painted += 1
                    centrality[row, column] = closeness
    return painted


@kernel
def _flood_fill(
    costs: CostGrid, size: int, centrality: Floats, number: Ints, corner: Ints, ends: Ints, max_cells: int
) -> Band:
    """Collect the cells linked to the source. `centrality` and `number` (from 1) have their origin at `corner`."""
    left = corner[0]
    bottom = corner[1]
    cells = np.empty((max_cells, 2), np.int64)
    neighbours = np.full((max_cells, 4), -1)
    permeability = np.empty(max_cells)
    cells[0, 0] = ends[0, 1]
    cells[0, 1] = ends[0, 0]
    number[cells[0, 0] - bottom, cells[0, 1] - left] = 1
    count = 1
    current = 0
    while current < count:
        row, column = cells[current, 0], cells[current, 1]
        permeability[current] = _permeability(costs, size, row, column) * centrality[row - bottom, column - left] ** 2
        for side in range(4):
            r = row + SIDES[side, 0]
            c = column + SIDES[side, 1]
            if centrality[r - bottom, c - left] > 0 and is_linked(costs, size, row, column, side):
                if number[r - bottom, c - left] == 0:
                    cells[count, 0] = r
                    cells[count, 1] = c
                    count += 1
                    number[r - bottom, c - left] = count
                neighbours[current, side] = number[r - bottom, c - left] - 1
        current += 1
    sink = number[ends[1, 1] - bottom, ends[1, 0] - left] - 1
    return Band(cells[:count], neighbours[:count], permeability[:count], int(sink))


@inlined
def _permeability(costs: CostGrid, size: int, row: int, column: int) -> float:
    """Slow viscous flow is fastest mid-channel and still at a wall; this does the same for Darcy's law."""
    total = 1e-9
    for r in range(row * size, row * size + size):
        for c in range(column * size, column * size + size):
            if is_open(costs, r, c):
                spare_clearance = min(costs.clearance[r, c] - costs.min_clearance, costs.wall_reach) + costs.resolution
                total += spare_clearance / cell_cost(costs, r, c)
    return total / size**2
