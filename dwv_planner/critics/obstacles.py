"""Speed close to still things. It vanishes as the robot slows, so no doorway is too costly to enter."""

import numpy as np

from cornerwise_core.geometry import Floats
from dwv_planner.candidates import Candidates

_ROOM = 0.3  # m beyond which an obstacle does not matter


def cost(candidates: Candidates) -> Floats:
    scene = candidates.scene
    closeness = np.maximum(1 - candidates.obstacle_gaps / _ROOM, 0)
    return (closeness**2 * candidates.speeds**2).sum(axis=1) * scene.params.time_step / scene.robot.max_speed
