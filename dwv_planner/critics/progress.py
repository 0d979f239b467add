"""Metres still to go: at the end, so that the robot gets far, and on average, so that it starts now."""

import math

import numpy as np

from cornerwise_core.costmap.sweep import swept_gaps
from cornerwise_core.geometry import Floats
from cornerwise_core.spatial.footprint import Footprint
from dwv_planner.candidates import Candidates

_PER_RADIAN = 0.2  # m lost by ending with the wrong heading
_PER_METRE_CRAMPED, _EASY_TURN = 40.0, 0.5  # m lost for each metre of room that is lacking, in turns beyond so many rad


def cost(candidates: Candidates) -> Floats:
    to_go, _, askew = candidates.path_errors
    metres = to_go[:, -1] + to_go.mean(axis=1) + _PER_RADIAN * askew
    if candidates.scene.is_cramped:
        metres += _PER_METRE_CRAMPED * _room_lacking(candidates) * np.clip(askew - _EASY_TURN, 0, 1)
    return metres


def _room_lacking(candidates: Candidates) -> Floats:
    """For turning on the spot at the end. Edging away from a wall is progress, though the path may lead elsewhere."""
    scene = candidates.scene
    ends = np.asfortranarray(candidates.states[:, -2:])
    swing = Footprint.round(scene.robot.shape.circumscribed)
    return np.maximum(scene.robot.margin - swept_gaps(scene.obstacles, swing, ends, -math.inf)[:, -1], 0)
