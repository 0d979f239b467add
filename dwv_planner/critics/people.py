"""Time spent in someone's personal space, and any predicted contact. Sooner is worse, as it is more certain."""

import numpy as np

from cornerwise_core.geometry import Floats
from dwv_planner.candidates import Candidates

_CONTACT = 0.06  # m; a gap this small may be none, given the tracker's error
_DEEP = 0.1  # m of overlap that count as one more contact, so that a graze beats a hit
_CONTACT_COST = 10.0
_CERTAIN_FOR = 1.5  # s after which a prediction counts for 1/e


def cost(candidates: Candidates) -> Floats:
    scene = candidates.scene
    if not len(scene.people):
        return np.zeros(len(candidates))
    gaps, certainty = candidates.people_gaps, np.exp(-scene.times / _CERTAIN_FOR)
    intrusion = np.maximum(1 - gaps / scene.params.personal_space, 0) ** 2
    contact = (np.where(gaps < _CONTACT, 1 + (_CONTACT - gaps) / _DEEP, 0) * certainty)[:, 1:].max(axis=1)
    return intrusion @ (0.3 + 2 * certainty) * scene.params.time_step + _CONTACT_COST * contact
