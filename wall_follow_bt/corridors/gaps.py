"""The search for a gap round obstacles (Ando, section 7.2.2, steps 4 and 5)."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Floats, segment_distance
from cornerwise_core.kernels import kernel

HORIZON = 3.5  # m
_LANE_SPACING = 0.05  # m
_JOIN_DIVISORS = (1, 2, 5)  # a lane is joined at the subgoal distance divided by one of these
_CLEARANCE_TOLERANCE = 0.005  # m
_MAX_SIDE_SWITCH = 0.1  # m², the cap on the product of the old and new offsets from the wanted lane
# The weights of a lane's score, per metre of each quantity.
_FREE_DISTANCE_WEIGHT = 1.0
_CLEARANCE_WEIGHT = 4.0
_OFFSET_WEIGHT = 0.5
_LANE_CHANGE_WEIGHT = 0.25
_JOIN_DISTANCE_WEIGHT = 0.3
_SIDE_SWITCH_WEIGHT = 8.0  # per m², for changing to the other side of an obstacle


class Lane(NamedTuple):
    """In the corridor's frame at the robot."""

    offset: float
    joined_at: float  # the subgoal is at (joined_at, offset)
    free: float  # how far ahead the robot can get in it


def choose_lane(
    points: Floats, bounds: tuple[float, float], wanted: float, previous: float, ahead: float, size: tuple[float, float]
) -> Lane:
    """The lane that is free for longest, has good clearance, and is near the `wanted` offset.

    Its `free` is 0 if no lane can be reached. `size` holds two distances (m) from the robot's centre to an obstacle:
    the least allowed, and the one beyond which more does not help.
    """
    steps = np.arange(math.ceil((bounds[0] - wanted) / _LANE_SPACING), (bounds[1] - wanted) / _LANE_SPACING)
    offsets = np.append(wanted + _LANE_SPACING * steps, 0.0)
    x, y = points.T
    min_clearance, full_clearance = size
    is_ahead = (x > -full_clearance) & (x < HORIZON + full_clearance)
    near = points[is_ahead & (y > offsets.min() - full_clearance) & (y < offsets.max() + full_clearance)]
    return Lane(*_search(near, offsets, wanted, previous, ahead, min_clearance, full_clearance))


@kernel
def _search(
    points: Floats,
    offsets: Floats,
    wanted: float,
    previous: float,
    ahead: float,
    min_clearance: float,
    full_clearance: float,
) -> tuple[float, float, float]:
    current_clearance = math.inf
    for x, y in points:
        current_clearance = min(current_clearance, math.sqrt(x * x + y * y))
    best_score = -math.inf
    lane = (0.0, ahead, 0.0)
    for divisor in _JOIN_DIVISORS:
        joined_at = ahead / divisor
        for offset in offsets:
            join_clearance = full_clearance
            free = HORIZON
            for x, y in points:
                if x < joined_at + full_clearance:
                    join_clearance = min(join_clearance, segment_distance(x, y, 0.0, 0.0, joined_at, offset))
                if x > joined_at and abs(y - offset) < min_clearance:
                    free = min(free, x - min_clearance)
            # A robot that is too near something may still move away from it.
            if join_clearance < min(min_clearance, current_clearance - _CLEARANCE_TOLERANCE):
                continue
            lane_clearance = full_clearance
            for x, y in points:
                if joined_at < x < free:
                    lane_clearance = min(lane_clearance, abs(y - offset))
            score = (
                _FREE_DISTANCE_WEIGHT * free
                + _CLEARANCE_WEIGHT * (join_clearance + lane_clearance) / 2
                + _JOIN_DISTANCE_WEIGHT * joined_at
            )
            score -= _OFFSET_WEIGHT * abs(offset - wanted) + _LANE_CHANGE_WEIGHT * abs(offset - previous)
            score -= _SIDE_SWITCH_WEIGHT * min(max(-(offset - wanted) * (previous - wanted), 0.0), _MAX_SIDE_SWITCH)
            if score > best_score:
                best_score = score
                lane = (offset, joined_at, free)
    return lane
