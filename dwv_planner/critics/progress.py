"""Metres still to go: at the end, so that the robot gets far, and on average, so that it starts now."""

from cornerwise_core.geometry import Floats
from dwv_planner.candidates import Candidates

_PER_RADIAN = 0.2  # m lost by ending with the wrong heading


def cost(candidates: Candidates) -> Floats:
    to_go, _, askew = candidates.along_guide
    return to_go[:, -1] + to_go.mean(axis=1) + _PER_RADIAN * askew
