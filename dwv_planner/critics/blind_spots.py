"""Blind-spot risk summed along the way. The way on costs the same now or later, so this steers and does not stall."""

import numpy as np

from cornerwise_core.geometry import Floats
from dwv_planner.candidates import Candidates


def cost(candidates: Candidates) -> Floats:
    scene = candidates.scene
    if scene.risk is None:
        return np.zeros(len(candidates))
    risk = scene.grid.lookup(scene.risk, candidates.points[:, ::2], outside=0.0)
    return (risk * np.abs(candidates.speeds[:, ::2])).sum(axis=1) * 2 * scene.params.time_step
