"""Splits a line of poses, as rows of x, y, yaw, at its cusps."""

from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Bools, Floats, Ints, lengths

_MAX_TURN_STEP = 0.002  # m; a shorter step that changes the heading is a turn on the spot
_MIN_TURN = 1e-4  # rad
_MAX_SLIP = 0.6  # rad between a step and the line of the heading
_MAX_HEADING_JUMP = 0.8  # rad in one step that is not a turn on the spot


class Gear(IntEnum):
    """The sign of the speed."""

    REVERSE = -1
    TURN = 0
    FORWARD = 1


class Segment(NamedTuple):
    """Rows `first` to `last`, inclusive, which are driven without a stop."""

    gear: Gear
    first: int
    last: int


def gears(poses: Floats) -> Ints:
    """The Gear of each step. A step that changes nothing has the gear of the one before."""
    is_moving, slips, turns = _steps(poses)
    found = np.where(is_moving, np.where(np.cos(slips) < 0, Gear.REVERSE, Gear.FORWARD), Gear.TURN)
    counts = is_moving | (turns > _MIN_TURN)
    if not counts.any():
        return found
    return found[np.maximum.accumulate(np.where(counts, np.arange(len(found)), counts.argmax()))]


def segments(poses: Floats) -> list[Segment]:
    found = gears(poses)
    bounds = [0, *(np.flatnonzero(np.diff(found)) + 1).tolist(), len(found)]
    return [Segment(Gear(found[first]), first, last) for first, last in pairwise(bounds) if last > first]


def has_true_headings(poses: Floats) -> bool:
    """Whether a differential-drive robot could have these headings. NavFn leaves them all at zero."""
    is_moving, slips, turns = _steps(poses)
    is_drivable = (np.abs(np.sin(slips)) < np.sin(_MAX_SLIP)) & (turns < _MAX_HEADING_JUMP)
    # Many planners put the goal in place of the last pose, whichever way the path arrives.
    return bool(poses[:-1, 2].any() and (is_drivable | ~is_moving)[:-1].all())


def sweep_distances(poses: Floats, radius: float) -> Floats:
    """How far a point `radius` (m) from the axle may have moved by each pose. The yaws must be unwrapped."""
    steps = np.diff(poses, axis=0)
    return np.concatenate([[0.0], np.cumsum(lengths(steps) + radius * np.abs(steps[:, 2]))])


def pose_distances(poses: Floats, pose: Floats, radius: float) -> Floats:
    """From each of `poses` to `pose`, with headings compared at `radius` (m) from the axle."""
    offsets = poses - pose
    return np.hypot(lengths(offsets), 2 * radius * np.sin(offsets[:, 2] / 2))


def _steps(poses: Floats) -> tuple[Bools, Floats, Floats]:
    """Whether each step moves, its angle from the heading, and the size of its turn."""
    steps = np.diff(poses, axis=0)
    slips = np.arctan2(steps[:, 1], steps[:, 0]) - poses[:-1, 2]
    return lengths(steps) > _MAX_TURN_STEP, slips, np.abs(np.angle(np.exp(1j * steps[:, 2])))
