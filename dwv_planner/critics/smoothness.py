"""Changes of turn rate, which show as weaving, and reversing, which people do not expect."""

import numpy as np

from cornerwise_core.geometry import Floats
from dwv_planner.candidates import Candidates

_PER_METRE_REVERSED = 20.0


def cost(candidates: Candidates) -> Floats:
    weaving = np.abs(np.diff(candidates.turn_rates, axis=1)).sum(axis=1)
    return weaving + _PER_METRE_REVERSED * candidates.reversed_by
