"""The inflation layer: distance from obstacles, and the cost that falls off with it."""

import math

import numpy as np

from cornerwise_core.geometry import Floats, Ints
from cornerwise_core.kernels import kernel

MOST_GRADED = 252
INSCRIBED = 253
LETHAL = 254


@kernel
def spread(cells: Floats, reach: float, resolution: float, clearance: Floats, nearest: Ints) -> None:
    """Lower `clearance` round each point out to `reach` metres, and note in `nearest` which point did, from 1."""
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
            owners = nearest[row, first:end]
            dx = np.float32((first - x) * resolution)
            dy = np.float32((row - y) * resolution)
            step = np.float32(resolution)
            for k in range(len(known)):
                across = dx + np.float32(np.int32(k)) * step
                distance = np.sqrt(across * across + dy * dy)
                owners[k] = index + 1 if distance < known[k] else owners[k]
                known[k] = min(distance, known[k])


def inflate(clearance: Floats, resolution: float, inscribed: float, radius: float, decay: float) -> Ints:
    """Costs on Nav2's scale."""
    beyond = np.maximum(clearance - inscribed, 0)
    costs = np.where(beyond < radius, MOST_GRADED * np.exp(-decay * beyond), 0)
    costs[clearance <= inscribed] = INSCRIBED
    costs[clearance < resolution * 0.499] = LETHAL
    return costs.astype(np.uint8)
