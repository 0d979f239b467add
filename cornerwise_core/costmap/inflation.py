"""The inflation layer: distance from obstacles, and the cost that falls off with it."""

import math

import numpy as np

from cornerwise_core.geometry import Floats, Ints
from cornerwise_core.kernels import kernel

MAX_NON_OBSTACLE = 252
INSCRIBED = 253
LETHAL = 254
_LETHAL_CLEARANCE = 0.499  # cells; just under half, so that only the cell that holds an obstacle is lethal


@kernel
def spread(cells: Floats, reach: float, resolution: float, clearance: Floats, nearest: Ints) -> None:
    """Lower `clearance` to the distance from each point, out to `reach` metres.

    `cells` are the points in grid coordinates. `nearest` gets the number of the nearest point, counted from 1.
    """
    rows = len(clearance)
    span = reach / resolution
    for index in range(len(cells)):
        x, y = cells[index, 0] - 0.5, cells[index, 1] - 0.5
        for row in range(max(math.ceil(y - span), 0), min(math.floor(y + span) + 1, rows)):
            half = math.sqrt(max(span**2 - (row - y) ** 2, 0.0))
            first = max(math.ceil(x - half), 0)
            end = max(math.floor(x + half) + 1, 0)
            # Slices, single precision and no branch, so that the loop is vectorised.
            known = clearance[row, first:end]
            nearest_row = nearest[row, first:end]
            dx = np.float32((first - x) * resolution)
            dy = np.float32((row - y) * resolution)
            step = np.float32(resolution)
            for k in range(len(known)):
                across = dx + np.float32(np.int32(k)) * step
                distance = np.sqrt(across * across + dy * dy)
                nearest_row[k] = index + 1 if distance < known[k] else nearest_row[k]
                known[k] = min(distance, known[k])


def inflate(clearance: Floats, resolution: float, inscribed: float, radius: float, decay: float) -> Ints:
    """Costs on Nav2's scale. They fall at the rate `decay` (1/m) for `radius` metres beyond `inscribed`."""
    beyond = np.maximum(clearance - inscribed, 0)
    costs = np.where(beyond < radius, MAX_NON_OBSTACLE * np.exp(-decay * beyond), 0)
    costs[clearance <= inscribed] = INSCRIBED
    costs[clearance < resolution * _LETHAL_CLEARANCE] = LETHAL
    return costs.astype(np.uint8)
