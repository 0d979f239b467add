"""Blind-spot risk summed over the distance driven. Waiting does not lower it, so it steers and does not stall."""

import numpy as np

from cornerwise_core.geometry import Floats
from dwv_planner.candidates import Candidates

_STRIDE = 2  # steps between samples


def cost(candidates: Candidates) -> Floats:
    context = candidates.scene
    if context.risk is None:
        return np.zeros(len(candidates))
    risk = context.grid.lookup(context.risk, candidates.points[:, ::_STRIDE], outside=0.0)
    return (risk * np.abs(candidates.speeds[:, ::_STRIDE])).sum(axis=1) * _STRIDE * context.params.time_step
