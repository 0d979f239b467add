"""A route as a line of poses, measured by distance along it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Bools, Floats, Pose, lengths
from cornerwise_core.io import size_limits
from cornerwise_core.kernels import kernel


@dataclass(frozen=True, eq=False)
class Path:
    """A path in the plane, as a polyline with a goal heading.

    Attributes:
        points: The vertices [point, xy] (m).
        final_yaw: The heading at the end (rad).
        yaws: The heading at each point (rad). The controller follows them where they show reversing or a turn on the
            spot. With None, the robot chooses its own heading on the way.
        is_manoeuvre: For each point, whether the robot must keep to it and to its heading. It needs `yaws`.
    """

    points: Floats
    final_yaw: float = 0.0
    yaws: Floats | None = None
    is_manoeuvre: Bools | None = None

    @classmethod
    def manoeuvre(cls, poses: Floats) -> Path:
        """A path through rows of x, y (m) and yaw (rad), all of which the robot must keep to."""
        return cls(np.ascontiguousarray(poses[:, :2]), float(poses[-1, 2]), poses[:, 2], np.ones(len(poses), bool))

    @cached_property
    def distances(self) -> Floats:
        """The distance (m) along the path from its start to each point."""
        return np.concatenate([[0.0], np.cumsum(lengths(np.diff(self.points, axis=0)))])

    @cached_property
    def _complex(self) -> Floats:
        return np.ascontiguousarray(self.points, float).view(complex).ravel()

    @property
    def length(self) -> float:
        """The total length (m)."""
        return float(self.distances[-1])

    @property
    def end(self) -> Pose:
        """The last point, with `final_yaw` as its heading."""
        return Pose(float(self.points[-1, 0]), float(self.points[-1, 1]), self.final_yaw)

    def check(self) -> None:
        """Raise NavigationError (INVALID_PATH) if the path is empty, not finite, or over a size limit."""
        size_limits.PATH_POINTS.check(len(self.points), "the path", Code.INVALID_PATH)
        if not (len(self.points) and np.isfinite(self.points).all() and math.isfinite(self.final_yaw)):
            raise NavigationError(Code.INVALID_PATH, "the path is empty or not finite")
        for name, values in (("yaws", self.yaws), ("is_manoeuvre", self.is_manoeuvre)):
            if values is not None and not (np.shape(values) == (len(self.points),) and np.isfinite(values).all()):
                raise NavigationError(Code.INVALID_PATH, f"the path's {name} must have one finite value for each point")
        if self.is_manoeuvre is not None and self.yaws is None:
            raise NavigationError(Code.INVALID_PATH, "the path has is_manoeuvre, but no yaws")
        size_limits.MAGNITUDE.check(np.abs(self.points).max(), "a point of the path", Code.INVALID_PATH)
        size_limits.PATH_LENGTH.check(self.length, "the path", Code.INVALID_PATH)

    def at(self, distances: Floats) -> Floats:
        """The points [point, xy] at these `distances` (m) along the path. A distance past an end gives that end."""
        return np.interp(distances, self.distances, self._complex).view(float).reshape(-1, 2)

    def sample(self, spacing: float, start: float = 0.0, end: float = math.inf) -> Floats:
        """Evenly spaced points, at most `spacing` metres apart, from `start` to `end` (m along the path) inclusive."""
        end = min(end, self.length)
        return self.at(np.linspace(start, end, max(math.ceil((end - start) / spacing), 1) + 1))

    def locate(self, point: Floats, start: float = 0.0, end: float = math.inf) -> float:
        """The distance (m) along the path, from `start` to `end`, at which it is nearest to `point` (x, y)."""
        return _locate(np.ascontiguousarray(self.points, float), self.distances, *map(float, (*point, start, end)))


@kernel
def _locate(points: Floats, distances: Floats, x: float, y: float, start: float, end: float) -> float:
    best = math.inf
    found = min(max(distances[-1], start), end)
    for i in range(max(int(np.searchsorted(distances, start)), 1), len(points)):
        begins = distances[i - 1]
        length = distances[i] - distances[i - 1]
        if begins > end:
            break
        if length > 0:
            dx, dy = (points[i, 0] - points[i - 1, 0]) / length, (points[i, 1] - points[i - 1, 1]) / length
            off_x, off_y = x - points[i - 1, 0], y - points[i - 1, 1]
            along = min(max(off_x * dx + off_y * dy, start - begins, 0.0), end - begins, length)
            squared = (off_x - along * dx) ** 2 + (off_y - along * dy) ** 2
            if squared < best:
                best = squared
                found = begins + along
    return found
