"""Divides a path between the local planner and the manoeuvre follower."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cornerwise_core.geometry import Bools, Floats, Ints, Pose
from cornerwise_core.spatial.path import Path
from cornerwise_core.spatial.segments import Gear, gears, has_true_headings, pose_distances

_LEAD_IN = 0.8  # m before a manoeuvre, in which the robot settles onto the path
_LEAD_OUT = 0.3  # m after it
_MAX_LAST_TURN = 0.3  # rad in the last step
_ORDINARY = 2  # beside the values of Gear
_HEADING_RADIUS = 0.5  # m of distance that a radian of heading counts as
_MATCH_TOLERANCE = 0.3  # m by which an earlier stage may be farther from the robot than the nearest


@dataclass(frozen=True, eq=False)
class Stage:
    """A part of a path. With no `gear` it is ordinary driving, which is left to the local planner."""

    gear: Gear | None
    poses: Floats  # rows of x, y and unwrapped yaw
    distances: Floats  # m along the whole path

    def ends_like(self, other: "Stage") -> bool:
        offset = pose_distances(self.poses[-1:], other.poses[-1], _HEADING_RADIUS)[0]
        return self.gear == other.gear and bool(offset < 1e-6)


def stages_of(path: Path, *, can_reverse: bool, has_plugin: bool) -> list[Stage]:
    """Empty if the path has no manoeuvre that this robot can follow.

    A plugin drives a whole path or none of it. So it keeps a path that goes only forwards, and gives up any other.
    """
    if path.yaws is None or len(path.points) < 2:
        return []
    poses = np.column_stack([path.points, np.unwrap(path.yaws)])
    kinds = gears(poses)
    if path.is_manoeuvre is None:
        is_exact = _unmarked_manoeuvres(poses, kinds)
    else:
        is_exact = path.is_manoeuvre[1:] & path.is_manoeuvre[:-1]
    kinds = np.where(is_exact, kinds, Gear.FORWARD)
    if not is_exact.any() or (Gear.REVERSE in kinds and not can_reverse):
        return []
    if not has_plugin:
        kinds[~_with_leads(is_exact, path.distances)] = _ORDINARY
    elif (kinds == Gear.FORWARD).all():
        return []
    # The last turn is the controller's own, so a goal's heading must not bend the last step.
    is_moving = np.diff(path.distances) > 0
    last = np.flatnonzero(is_moving | is_exact).max()
    if is_moving[last] and abs(poses[last + 1, 2] - poses[last, 2]) > _MAX_LAST_TURN:
        poses[last + 1, 2] = poses[last, 2]
    kinds = kinds[: last + 1]
    bounds = [0, *(np.flatnonzero(np.diff(kinds)) + 1).tolist(), len(kinds)]
    return [
        Stage(None if kinds[a] == _ORDINARY else Gear(kinds[a]), poses[a : b + 1], path.distances[a : b + 1])
        for a, b in pairwise(bounds)
        if kinds[a] == Gear.TURN or is_moving[a:b].any()
    ]


def first_stage(stages: list[Stage], pose: Pose) -> int:
    """The earliest that is about as near to the robot as any."""
    radii = [0.0 if stage.gear is None else _HEADING_RADIUS for stage in stages]
    offsets = np.array([pose_distances(s.poses, np.array(pose), r).min() for s, r in zip(stages, radii, strict=True)])
    return int(np.argmax(offsets <= offsets.min() + _MATCH_TOLERANCE))


def _unmarked_manoeuvres(poses: Floats, kinds: Ints) -> Bools:
    """In another planner's path, the steps that reverse or turn on the spot. The last turn is the controller's own."""
    is_exact: Bools = (kinds != Gear.FORWARD) & has_true_headings(poses)
    is_exact[np.flatnonzero(kinds != Gear.TURN).max(initial=-1) + 1 :] = False
    is_exact[-1] &= is_exact[-2:].all()
    return is_exact


def _with_leads(is_exact: Bools, distances: Floats) -> Bools:
    starts = distances[:-1]
    ends = distances[1:]
    next_start = np.minimum.accumulate(np.where(is_exact, starts, np.inf)[::-1])[::-1]
    last_end = np.maximum.accumulate(np.where(is_exact, ends, -np.inf))
    return (next_start - ends < _LEAD_IN) | (starts - last_end < _LEAD_OUT)
