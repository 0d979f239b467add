"""A route as a line of poses, measured by distance along it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cornerwise_core.geometry import Floats, Pose, lengths


@dataclass(frozen=True, eq=False)
class Path:
    """`points` are rows of x, y. Only the heading at the end matters to a robot that follows it."""

    points: Floats
    final_yaw: float = 0.0

    @cached_property
    def distances(self) -> Floats:
        return np.concatenate([[0.0], np.cumsum(lengths(np.diff(self.points, axis=0)))])

    @property
    def length(self) -> float:
        return float(self.distances[-1])

    @property
    def end(self) -> Pose:
        return Pose(float(self.points[-1, 0]), float(self.points[-1, 1]), self.final_yaw)

    def at(self, distances: Floats) -> Floats:
        """The points at these distances along the path, which is held at its ends."""
        return np.column_stack([np.interp(distances, self.distances, column) for column in self.points.T])

    def sample(self, spacing: float, start: float = 0.0, end: float = math.inf) -> Floats:
        """Evenly spaced points, at most `spacing` apart, that include both ends."""
        end = min(end, self.length)
        return self.at(np.linspace(start, end, max(math.ceil((end - start) / spacing), 1) + 1))

    def locate(self, point: Floats, start: float = 0.0, end: float = math.inf) -> float:
        """The distance along the path, between `start` and `end`, that comes nearest to the point."""
        along = np.clip(self.distances, start, end)
        along = along[np.append(np.diff(along) > 1e-9, True)]
        if len(along) == 1:
            return float(along[0])
        corners = self.at(along)
        sides, offsets = np.diff(corners, axis=0), point - corners[:-1]
        share = np.clip((offsets * sides).sum(axis=1) / np.maximum((sides**2).sum(axis=1), 1e-18), 0, 1)
        best = np.argmin(lengths(offsets - share[:, None] * sides))
        return float(along[best] + share[best] * (along[best + 1] - along[best]))
