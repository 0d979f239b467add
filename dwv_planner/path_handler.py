"""The stretch of the global path just ahead of the robot."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Floats, Pose, bearing, lengths, wrap
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.spatial.path import Path

_SPACING = 0.05  # m
_SEARCH = 1.0  # m along the path that the robot can advance in one cycle; more could skip a loop
_TURNED_BACK = -0.5  # cosine of a corner so sharp that the robot must stop at it
_AT_CORNER = 0.15  # m


class ReferencePath(NamedTuple):
    """Evenly spaced points, starting beside the robot. With `stops`, it must be at rest at the last."""

    points: Floats
    tangents: Floats
    spacing: float
    stops: bool


class PathProgress:
    """How far along a path the robot has come. It only advances, so a path that crosses itself is driven in order."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._travelled: float | None = None
        points = path.sample(_SPACING)
        # Chords of three steps still show a hairpin that falls between two samples.
        chords = points[3:] - points[:-3]
        cosines = (chords[3:] * chords[:-3]).sum(axis=1) / np.maximum(lengths(chords[3:]) * lengths(chords[:-3]), 1e-9)
        sharp = np.flatnonzero(cosines < _TURNED_BACK)
        runs = np.split(sharp, np.flatnonzero(np.diff(sharp) > 3) + 1) if len(sharp) else []
        self._stops = [(run.mean() + 3) * path.length / (len(points) - 1) for run in runs] + [path.length]

    @property
    def remaining(self) -> float:
        return self.path.length - (self._travelled or 0.0)

    def advance(self, position: Floats) -> None:
        if self._travelled is None:
            self._travelled = self._first_match(position)
            self._stops = [stop for stop in self._stops[:-1] if stop > self._travelled] + self._stops[-1:]
        end = min(self._travelled + _SEARCH, self._stops[0])
        self._travelled = self.path.locate(position, self._travelled, end)
        if len(self._stops) > 1 and self._stops[0] - self._travelled < _AT_CORNER:
            self._travelled = self._stops.pop(0)

    def guide(self, length: float, transform: Pose) -> ReferencePath:
        start = self._travelled or 0.0
        end = max(min(start + length, self._stops[0]), start)
        points = transform.apply(self.path.sample(_SPACING, start, end))
        spacing = max((end - start) / (len(points) - 1), 1e-6)
        return ReferencePath(points, np.gradient(points, axis=0) / spacing, spacing, bool(end >= self._stops[0]))

    def _first_match(self, position: Floats) -> float:
        """The earliest place that is about as near to the robot as any."""
        points = self.path.sample(_SPACING)
        distances = lengths(points - position)
        return float(np.argmax(distances <= distances.min() + 0.3) * self.path.length / (len(points) - 1))


@inlined
def follow_index(guide: ReferencePath, index: int, x: float, y: float) -> int:
    """Move an index to the guide's point abeam of (x, y). It projects once; a search is much slower."""
    along = (x - guide.points[index, 0]) * guide.tangents[index, 0]
    along += (y - guide.points[index, 1]) * guide.tangents[index, 1]
    return int(min(max(index + along / guide.spacing + 0.5, 0.0), len(guide.points) - 1.0))


@kernel
def measure(guide: ReferencePath, poses: Floats, lookahead: float) -> tuple[Floats, Floats, Floats]:
    """For poses [candidate, step]: the distances to go and off the guide, and the last pose's heading error."""
    count, steps = poses.shape[:2]
    to_go = np.empty((steps, count))
    off = np.empty((steps, count))
    askew = np.zeros(count)
    points = guide.points
    last = len(guide.points) - 1
    ahead = math.ceil(lookahead / guide.spacing)
    indices = np.zeros(count, np.int64)
    beyond = np.empty(count)
    for step in range(steps):
        to_target = to_go[step]
        to_guide = off[step]
        for i in range(count):
            x, y = poses[i, step, 0], poses[i, step, 1]
            indices[i] = follow_index(guide, indices[i], x, y)
            index = np.uint64(indices[i])
            target = np.uint64(min(indices[i] + ahead, last))
            dx, dy = points[target, 0] - x, points[target, 1] - y
            to_target[i] = dx * dx + dy * dy
            beyond[i] = max(last - indices[i] - ahead, 0) * guide.spacing
            to_guide[i] = (points[index, 0] - x) ** 2 + (points[index, 1] - y) ** 2
            if step == steps - 1 and to_target[i] > 0.01:
                askew[i] = abs(wrap(bearing(dx, dy) - poses[i, step, 2]))
        for i in range(count):  # apart, so that the roots are vectorised
            to_target[i] = math.sqrt(to_target[i]) + beyond[i]
            to_guide[i] = math.sqrt(to_guide[i])
    return to_go.T, off.T, askew
