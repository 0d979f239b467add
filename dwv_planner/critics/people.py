"""The chance of touching someone, and time spent in their personal space.

Contact is costly but never forbidden, and a deeper or a sooner one costs more. So when no candidate is free, the robot
takes the one that does least harm.
"""

import numpy as np

from cornerwise_core.geometry import Floats
from dwv_planner.candidates import Candidates

_SAFE_MARGIN = 2.0  # standard deviations of a person's position
_CONTACT_COST = 28.0  # for touching someone now
_DISCOUNT_TIME = 3.0  # s after which a prediction counts for 1/e, because there will be time to plan again
_INTRUSION_COST = 0.3  # per second in someone's personal space, at any time
_EARLY_INTRUSION_COST = 2  # more per second, discounted with time


def cost(candidates: Candidates) -> Floats:
    context = candidates.scene
    if not context.prediction.counts.any():
        return np.zeros(len(candidates))
    discount = np.exp(-context.times / _DISCOUNT_TIME, dtype=np.float32)
    intrusion = candidates.intrusions**2
    contact = np.maximum(1 - candidates.people_margins[:, 1:] / _SAFE_MARGIN, 0) ** 2 * discount[1:]
    intrusion_cost = intrusion @ (_INTRUSION_COST + _EARLY_INTRUSION_COST * discount) * context.params.time_step
    return intrusion_cost + _CONTACT_COST * contact.max(axis=1)
