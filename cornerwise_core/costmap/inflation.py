"""The inflation layer: distance from obstacles, and the cost that falls off with it."""

import math

import numpy as np

from cornerwise_core.costmap.params import CostmapParams
from cornerwise_core.geometry import Floats, Ints
from cornerwise_core.kernels import kernel

MOST_GRADED, INSCRIBED, LETHAL = 252, 253, 254


@kernel
def spread(cells: Floats, reach: float, resolution: float, clearance: Floats, nearest: Ints) -> None:
    """Lower `clearance` round each point out to `reach` metres, and note in `nearest` which point did, from 1."""
    rows, columns = clearance.shape
    span = reach / resolution
    for index in range(len(cells)):
        x, y = cells[index, 0] - 0.5, cells[index, 1] - 0.5
        for row in range(max(math.ceil(y - span), 0), min(math.floor(y + span) + 1, rows)):
            half = math.sqrt(max(span**2 - (row - y) ** 2, 0.0))
            for column in range(max(math.ceil(x - half), 0), min(math.floor(x + half) + 1, columns)):
                squared, known = ((column - x) ** 2 + (row - y) ** 2) * resolution**2, clearance[row, column]
                if squared < known * abs(known):
                    clearance[row, column] = math.sqrt(squared)
                    nearest[row, column] = index + 1


def inflate(clearance: Floats, resolution: float, inscribed: float, params: CostmapParams) -> Ints:
    """Costs on Nav2's scale."""
    beyond = np.maximum(clearance - inscribed, 0)
    costs = np.where(beyond < params.inflation_radius, MOST_GRADED * np.exp(-params.cost_scaling_factor * beyond), 0)
    costs[clearance <= inscribed] = INSCRIBED
    costs[clearance < resolution * 0.499] = LETHAL
    return costs.astype(np.uint8)
