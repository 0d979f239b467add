"""The obstacle term of DWA and DWV: the closest approach, negated (Kobayashi, eqs. 4.15 and 4.45)."""

import numpy as np

from cornerwise_core.geometry import Floats
from dwv_planner.candidates import Candidates


def cost(candidates: Candidates) -> Floats:
    return -np.minimum(candidates.obstacle_gaps, candidates.people_gaps).min(axis=1)
