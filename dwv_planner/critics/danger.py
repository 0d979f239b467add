"""The highest blind-spot risk on the way, from 0 to 1 (Kobayashi, eq. 3.2)."""

import numpy as np

from cornerwise_core.geometry import Floats
from dwv_planner.candidates import Candidates


def cost(candidates: Candidates) -> Floats:
    context = candidates.scene
    if context.risk is None:
        return np.zeros(len(candidates))
    return context.grid.lookup(context.risk, candidates.points[:, ::2], outside=0.0).max(axis=1)
