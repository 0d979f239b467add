"""Mean distance from the last cycle's choice. Without it the robot dithers between two equally good sides."""

import numpy as np

from cornerwise_core.geometry import Floats, lengths
from dwv_planner.candidates import Candidates


def cost(candidates: Candidates) -> Floats:
    intended = candidates.scene.intended
    if not len(intended):
        return np.zeros(len(candidates))
    return lengths(candidates.points[:, ::8] - intended[::8]).mean(axis=1)
