"""DWA's angle term: the final heading error to the lookahead point, in radians (Kobayashi, eq. 4.15)."""

import numpy as np

from cornerwise_core.geometry import Floats
from dwv_planner.candidates import Candidates


def cost(candidates: Candidates) -> Floats:
    dx, dy = (candidates.scene.lookahead_point - candidates.points[:, -1]).T
    return np.abs(np.angle(np.exp(1j * (np.arctan2(dy, dx) - candidates.yaws[:, -1])))) * ~candidates.arrives
