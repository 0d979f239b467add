"""The chance of touching someone, and time spent in their personal space.

Contact is costly but never forbidden, and a deeper or a sooner one costs more. So when no candidate is free, the robot
takes the one that does least harm.
"""

import numpy as np

from cornerwise_core.geometry import Floats
from dwv_planner.candidates import Candidates

_SAFE = 2.0  # standard deviations
_CONTACT_COST = 28.0
_CERTAIN_FOR = 3.0  # s after which a prediction counts for 1/e, because there will be time to plan again


def cost(candidates: Candidates) -> Floats:
    scene = candidates.scene
    if not scene.forecast.counts.any():
        return np.zeros(len(candidates))
    certainty = np.exp(-scene.times / _CERTAIN_FOR, dtype=np.float32)
    intrusion = candidates.intrusions**2
    contact = np.maximum(1 - candidates.people_margins[:, 1:] / _SAFE, 0) ** 2 * certainty[1:]
    return intrusion @ (0.3 + 2 * certainty) * scene.params.time_step + _CONTACT_COST * contact.max(axis=1)
