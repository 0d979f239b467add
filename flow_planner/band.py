"""The strip of open cells round a route, to which the fluid is confined."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Floats, Ints
from cornerwise_core.kernels import kernel
from flow_planner.terrain import Terrain, cell_cost, is_open

SIDES = np.array([(0, -1), (0, 1), (-1, 0), (1, 0)])  # (row, column) steps to the left, right, below and above


class Band(NamedTuple):
    """Cells are numbered outwards from the source, which is cell 0, so neighbours have close numbers."""

    cells: Ints  # row, column
    neighbours: Ints  # the number of the cell across each of SIDES, or -1 for a wall
    permeability: Floats
    sink: int


@kernel
def band_around(terrain: Terrain, route: Floats, half_width: float) -> Band:
    """`route` is densely sampled. Permeability grows with clearance, and falls with risk and towards the band's rim."""
    span = half_width / terrain.resolution
    rows, columns = terrain.clearance.shape
    centrality = np.zeros((rows, columns), np.float32)
    size = 0
    for i in range(len(route)):
        x, y = route[i, 0] - 0.5, route[i, 1] - 0.5
        for row in range(max(math.ceil(y - span), 0), min(math.floor(y + span) + 1, rows)):
            for column in range(max(math.ceil(x - span), 0), min(math.floor(x + span) + 1, columns)):
                closeness = 1 - ((column - x) ** 2 + (row - y) ** 2) / span**2
                if closeness > centrality[row, column] and closeness > 1e-3:
                    size += centrality[row, column] == 0
                    centrality[row, column] = closeness

    number = np.zeros((rows, columns), np.int32)  # from 1
    cells, neighbours, permeability = np.empty((size, 2), np.int64), np.full((size, 4), -1), np.empty(size)
    cells[0, 0], cells[0, 1] = int(route[0, 1]), int(route[0, 0])
    number[cells[0, 0], cells[0, 1]], count, current = 1, 1, 0
    while current < count:
        row, column = cells[current, 0], cells[current, 1]
        # Slow viscous flow is fastest mid-channel and still at a wall; this does the same for Darcy's law.
        room = min(terrain.clearance[row, column] - terrain.needed, terrain.wall_reach) + terrain.resolution
        permeability[current] = room * centrality[row, column] ** 2 / cell_cost(terrain, row, column)
        for side in range(4):
            r, c = row + SIDES[side, 0], column + SIDES[side, 1]
            if is_open(terrain, r, c) and centrality[r, c] > 0:
                if number[r, c] == 0:
                    cells[count, 0], cells[count, 1] = r, c
                    count += 1
                    number[r, c] = count
                neighbours[current, side] = number[r, c] - 1
        current += 1
    sink = number[int(route[-1, 1]), int(route[-1, 0])] - 1
    return Band(cells[:count], neighbours[:count], permeability[:count], int(sink))
