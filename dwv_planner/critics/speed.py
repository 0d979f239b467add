"""The speed term of DWA and DWV, as the shortfall from top speed (Kobayashi, eqs. 4.15 and 4.45)."""

from cornerwise_core.geometry import Floats
from dwv_planner.candidates import Candidates


def cost(candidates: Candidates) -> Floats:
    return candidates.scene.limits.max_speed - candidates.speeds[:, 1]
