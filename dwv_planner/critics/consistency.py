"""Mean distance from the previous trajectory. Without it the robot oscillates between two equally good sides."""

import numpy as np

from cornerwise_core.geometry import Floats, lengths
from dwv_planner.candidates import Candidates

_STRIDE = 8  # steps between samples


def cost(candidates: Candidates) -> Floats:
    previous_trajectory = candidates.scene.previous_trajectory
    if not len(previous_trajectory):
        return np.zeros(len(candidates))
    return lengths(candidates.points[:, ::_STRIDE] - previous_trajectory[::_STRIDE]).mean(axis=1)
