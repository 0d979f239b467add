"""The final distance from the path, in metres (Kobayashi, eq. 3.1)."""

from cornerwise_core.geometry import Floats
from dwv_planner.candidates import Candidates


def cost(candidates: Candidates) -> Floats:
    _, cross_track, _ = candidates.path_errors
    return cross_track[:, -1] * ~candidates.arrives
