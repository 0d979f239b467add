"""Lines of poses, as rows of x, y and unwrapped yaw."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cornerwise_core.geometry import Bools, Floats, Ints, lengths, wrap
from cornerwise_core.spatial.path import Path
from cornerwise_core.spatial.segments import Gear, gears, sweep_distances

TURN_STEP = 0.05  # rad between the poses of a turn on the spot
_SWEEP_STEP = 0.04  # m that a corner moves between two checks
_MIN_STEP = 0.005  # m; nearer points of a route give no heading


@dataclass(frozen=True, eq=False)
class PoseRoute:
    """A route that gives every heading, and marks its manoeuvres."""

    poses: Floats
    is_manoeuvre: Bools

    @classmethod
    def of(cls, poses: Floats, *, is_manoeuvre: bool) -> "PoseRoute":
        return cls(poses, np.full(len(poses), is_manoeuvre))

    @classmethod
    def joined(cls, parts: Sequence["PoseRoute"]) -> "PoseRoute":
        """Each part starts at the end of the one before."""
        marks = parts[0].is_manoeuvre
        for part in parts[1:]:
            marks = np.concatenate([marks[:-1], marks[-1:] | part.is_manoeuvre[:1], part.is_manoeuvre[1:]])
        poses = np.vstack([parts[0].poses, *(part.poses[1:] for part in parts[1:])])
        poses[:, 2] = np.unwrap(poses[:, 2])
        return cls(poses, marks)

    def after(self, index: int) -> "PoseRoute":
        return PoseRoute(self.poses[index:], self.is_manoeuvre[index:])

    def path(self) -> Path:
        """Without the turns on the spot that the controller can choose for itself."""
        is_kept = self.is_manoeuvre | np.append(gears(self.poses) != Gear.TURN, True)
        poses = self.poses[is_kept]
        marks = self.is_manoeuvre[is_kept]
        return Path(np.ascontiguousarray(poses[:, :2]), wrap(float(poses[-1, 2])), poses[:, 2], marks)


def facing_along(points: Floats, default: float) -> Floats:
    """A pose at each point, facing along the line. A line with no length gives one pose, with the `default` yaw."""
    is_distinct = np.append(lengths(np.diff(points, axis=0)) > _MIN_STEP, True)
    if len(points := points[is_distinct]) < 2:
        return np.array([[*points[0], default]])
    dx, dy = np.gradient(points, axis=0).T
    return np.column_stack([points, np.unwrap(np.arctan2(dy, dx))])


def turning(pose: Floats, angle: float) -> Floats:
    return pose + np.outer(np.linspace(0, angle, math.ceil(abs(angle) / TURN_STEP) + 1), [0, 0, 1])


def turning_to(pose: Floats, yaw: float) -> Floats:
    """The short way round."""
    return turning(pose, wrap(float(yaw - pose[2])))


def swept(poses: Floats, radius: float) -> tuple[Floats, Ints]:
    """Poses that are close enough together to check a corner at `radius` (m), and the row that each is nearest to."""
    counts = np.ceil(np.diff(sweep_distances(poses, radius)) / _SWEEP_STEP).clip(1)
    knots = np.concatenate([[0], np.cumsum(counts)])
    places = np.arange(knots[-1] + 1)
    dense = np.column_stack([np.interp(places, knots, column) for column in poses.T])
    return dense, np.rint(np.interp(places, knots, np.arange(len(poses)))).astype(int)
