"""Speed close to static obstacles. It vanishes as the robot slows, so no doorway is too costly to enter."""

import numpy as np

from cornerwise_core.geometry import Floats
from dwv_planner.candidates import Candidates

_INFLUENCE_DISTANCE = 0.3  # m beyond which an obstacle does not matter


def cost(candidates: Candidates) -> Floats:
    context = candidates.scene
    closeness = np.maximum(1 - candidates.obstacle_gaps / _INFLUENCE_DISTANCE, 0)
    return (closeness**2 * candidates.speeds**2).sum(axis=1) * context.params.time_step / context.robot.max_speed
