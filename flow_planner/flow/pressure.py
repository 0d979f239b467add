"""The pressure that carries fluid to the sink. It is all of Darcy's law, and one step of SIMPLE."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solveh_banded

from cornerwise_core.geometry import Floats, Ints
from cornerwise_core.kernels import kernel
from flow_planner.flow.band import Band


class Flow(NamedTuple):
    """A unit flow from the source to the sink, on a staggered grid of unit cells."""

    outflow: Floats  # through each side of each cell
    pressure: Floats  # at each cell's centre


def drain(band: Band, conductance: Floats, inflow: Floats) -> Flow:
    """The flow that takes each cell's `inflow` to the sink. `conductance` is that of each side, and 0 at a wall."""
    # The numbering makes the matrix banded, and a banded Cholesky solve is several times faster than a sparse LU.
    matrix = _diagonals(band.neighbours, conductance).T
    matrix[0, band.sink] *= 2  # a drain to zero pressure
    pressure = solveh_banded(matrix, inflow, lower=True, overwrite_ab=True, check_finite=False)
    return Flow(conductance * (pressure[:, None] - pressure[band.neighbours]), pressure - pressure[band.sink])


@kernel
def _diagonals(neighbours: Ints, conductance: Floats) -> Floats:
    width = 0
    for cell in range(len(neighbours)):
        for side in range(4):
            width = max(width, neighbours[cell, side] - cell)
    matrix = np.zeros((len(neighbours), width + 1))
    for cell in range(len(neighbours)):
        for side in range(4):
            matrix[cell, 0] += conductance[cell, side]
            if neighbours[cell, side] > cell:
                matrix[cell, neighbours[cell, side] - cell] = -conductance[cell, side]
    return matrix
