"""Metres still to go: at the end, so that the robot gets far, and on average, so that it starts now."""

import math

import numpy as np

from cornerwise_core.costmap.sweep import swept_gaps
from cornerwise_core.geometry import Floats
from cornerwise_core.spatial.footprint import Footprint
from dwv_planner.candidates import Candidates

_HEADING_COST = 0.2  # m per rad of final heading error
_MISSING_CLEARANCE_COST = 40.0  # m per m of clearance that is missing for a turn on the spot
_SMALL_TURN_ANGLE = 0.5  # rad; a smaller heading error needs no turn on the spot


def cost(candidates: Candidates) -> Floats:
    to_go, _, heading_error = candidates.path_errors
    metres = to_go[:, -1] + to_go.mean(axis=1) + _HEADING_COST * heading_error
    if candidates.scene.cannot_rotate:
        metres += (
            _MISSING_CLEARANCE_COST * _missing_clearance(candidates) * np.clip(heading_error - _SMALL_TURN_ANGLE, 0, 1)
        )
    return metres


def _missing_clearance(candidates: Candidates) -> Floats:
    """Metres missing for a turn on the spot at the end. This makes moving away from a wall count as progress."""
    context = candidates.scene
    ends = np.asfortranarray(candidates.states[:, -2:])
    swept_circle = Footprint.round(context.robot.shape.circumscribed)
    return np.maximum(context.robot.margin - swept_gaps(context.obstacles, swept_circle, ends, -math.inf)[:, -1], 0)
