"""DWV's position term: the final distance from the lookahead point, in metres (Kobayashi, eq. 4.45)."""

from cornerwise_core.geometry import Floats, lengths
from dwv_planner.candidates import Candidates


def cost(candidates: Candidates) -> Floats:
    return lengths(candidates.points[:, -1] - candidates.scene.lookahead_point) * ~candidates.arrives
