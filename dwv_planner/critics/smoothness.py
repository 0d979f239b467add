"""Changes of turn rate, which show as weaving, and reversing, which people do not expect."""

import numpy as np

from cornerwise_core.geometry import Floats
from dwv_planner.candidates import Candidates

_REVERSING_COST = 20.0  # per m driven backwards


def cost(candidates: Candidates) -> Floats:
    weaving = np.abs(np.diff(candidates.turn_rates, axis=1)).sum(axis=1)
    return weaving + _REVERSING_COST * candidates.reversed_by
