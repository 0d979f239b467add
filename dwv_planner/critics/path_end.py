"""The final distance from the end of the path ahead, in metres (Kobayashi, eqs. 3.1 and 4.45)."""

from cornerwise_core.geometry import Floats, lengths
from dwv_planner.candidates import Candidates


def cost(candidates: Candidates) -> Floats:
    return lengths(candidates.points[:, -1] - candidates.scene.reference_path.points[-1]) * ~candidates.arrives
