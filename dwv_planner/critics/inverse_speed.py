"""The reciprocal of the speed, in s/m (Kobayashi, eq. 3.9)."""

import numpy as np

from cornerwise_core.geometry import Floats
from dwv_planner.candidates import Candidates

_MIN_SPEED = 0.01  # m/s; keeps the cost finite, so that the robot may stop


def cost(candidates: Candidates) -> Floats:
    return 1 / np.maximum(candidates.speeds[:, 1], _MIN_SPEED)
