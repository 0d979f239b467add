"""The search for a gap round obstacles (Ando, section 7.2.2, steps 4 and 5)."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Floats, segment_distance
from cornerwise_core.kernels import kernel

HORIZON = 3.5  # m
_LANE_SPACING = 0.05  # m
# What a lane is worth, per metre of each quantity.
_RUN = 1.0
_ROOM = 4.0
_ASTRAY = 0.5
_CHANGE = 0.25
_GENTLE = 0.3
_DITHER = 8.0  # per m², for changing to the other side of an obstacle


class Lane(NamedTuple):
    """In the corridor's frame at the robot."""

    offset: float
    joined_at: float  # the subgoal is at (joined_at, offset)
    free: float  # how far ahead the robot can get in it


def choose_lane(
    points: Floats, bounds: tuple[float, float], wanted: float, previous: float, ahead: float, size: tuple[float, float]
) -> Lane:
    """The lane that goes farthest with room to spare, nearest the one wanted; with no `free` if none can be reached.

    `size` is the least distance from the robot's centre to anything, and the distance that is room enough.
    """
    steps = np.arange(math.ceil((bounds[0] - wanted) / _LANE_SPACING), (bounds[1] - wanted) / _LANE_SPACING)
    offsets = np.append(wanted + _LANE_SPACING * steps, 0.0)
    x, y = points.T
    near = points[
        (x > -size[1]) & (x < HORIZON + size[1]) & (y > offsets.min() - size[1]) & (y < offsets.max() + size[1])
    ]
    return Lane(*_search(near, offsets, wanted, previous, ahead, *size))


@kernel
def _search(
    points: Floats, offsets: Floats, wanted: float, previous: float, ahead: float, least: float, enough: float
) -> tuple[float, float, float]:
    here = math.inf
    for x, y in points:
        here = min(here, math.sqrt(x * x + y * y))
    best = -math.inf
    lane = (0.0, ahead, 0.0)
    for joined_at in (ahead, ahead / 2, ahead / 5):
        for offset in offsets:
            room = enough
            free = HORIZON
            for x, y in points:
                if x < joined_at + enough:
                    room = min(room, segment_distance(x, y, 0.0, 0.0, joined_at, offset))
                if x > joined_at and abs(y - offset) < least:
                    free = min(free, x - least)
            if room < min(least, here - 0.005):  # a robot that is too near something may still move away from it
                continue
            beside = enough
            for x, y in points:
                if joined_at < x < free:
                    beside = min(beside, abs(y - offset))
            worth = _RUN * free + _ROOM * (room + beside) / 2 + _GENTLE * joined_at
            worth -= _ASTRAY * abs(offset - wanted) + _CHANGE * abs(offset - previous)
            worth -= _DITHER * min(max(-(offset - wanted) * (previous - wanted), 0.0), 0.1)
            if worth > best:
                best = worth
                lane = (offset, joined_at, free)
    return lane
