"""Mean square distance from the path."""

from cornerwise_core.geometry import Floats
from dwv_planner.candidates import Candidates


def cost(candidates: Candidates) -> Floats:
    _, cross_track, _ = candidates.path_errors
    return (cross_track**2).mean(axis=1)
