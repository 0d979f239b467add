"""Steady incompressible flow from a source to a sink, in the slow (Darcy) limit: div(k grad p) = 0."""

import numpy as np
from scipy.linalg import solveh_banded

from cornerwise_core.geometry import Floats
from flow_planner.band import Band


def solve(band: Band) -> Floats:
    """The flow out through each side of each cell, for a unit flow in all."""
    own, across, is_open = band.permeability[:, None], band.permeability[band.neighbours], band.neighbours >= 0
    conductance = np.where(is_open, 2 * own * across / (own + across), 0.0)

    # The numbering makes the matrix banded, and a banded Cholesky solve is several times faster than a sparse LU.
    cells, sides = np.nonzero(band.neighbours > np.arange(len(own))[:, None])
    offsets = band.neighbours[cells, sides] - cells
    matrix = np.zeros((offsets.max() + 1, len(own)), order="F")
    matrix[0] = conductance.sum(axis=1)
    matrix[offsets, cells] = -conductance[cells, sides]
    matrix[0, band.sink] += 1  # a drain to zero pressure
    inflow = np.zeros(len(own))
    inflow[0] = 1
    pressure = solveh_banded(matrix, inflow, lower=True, overwrite_ab=True, check_finite=False)
    return conductance * (pressure[:, None] - pressure[band.neighbours])
