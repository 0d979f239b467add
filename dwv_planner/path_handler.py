"""The stretch of the global path just ahead of the robot."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Floats, Pose, bearing, lengths, wrap
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.spatial.path import Path
from dwv_planner.state_columns import YAW, X, Y

_SPACING = 0.05  # m between samples
_SEARCH_DISTANCE = 1.0  # m along the path that the robot can advance in one cycle; more could skip a loop
_CUSP_COSINE = -0.5  # of a corner so sharp that the robot must stop at it
_CUSP_TOLERANCE = 0.15  # m from such a corner at which it counts as reached
_CHORD_STEPS = 3  # samples; a chord this long still shows a hairpin that falls between two samples
_FIRST_MATCH_TOLERANCE = 0.3  # m by which an earlier point of the path may be farther than the nearest
_MIN_SQUARED_TARGET_DISTANCE = 0.01  # m²; a nearer target gives no heading error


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
        chords = points[_CHORD_STEPS:] - points[:-_CHORD_STEPS]
        before = chords[:-_CHORD_STEPS]
        after = chords[_CHORD_STEPS:]
        cosines = (after * before).sum(axis=1) / np.maximum(lengths(after) * lengths(before), 1e-9)
        sharp = np.flatnonzero(cosines < _CUSP_COSINE)
        runs = np.split(sharp, np.flatnonzero(np.diff(sharp) > _CHORD_STEPS) + 1) if len(sharp) else []
        self._cusps = [(run.mean() + _CHORD_STEPS) * path.length / (len(points) - 1) for run in runs]
        self._stops = [*self._cusps, path.length]

    @property
    def remaining(self) -> float:
        return self.path.length - (self._travelled or 0.0)

    def confine(self, start: float, end: float) -> None:
        """From now on the robot is between these distances (m) along the path, and must stop at `end`."""
        self._travelled = min(max(self._travelled or 0.0, start), end)
        first = self._travelled + _CUSP_TOLERANCE
        self._stops = [stop for stop in self._cusps if first <= stop < end - _CUSP_TOLERANCE] + [end]

    def advance(self, position: Floats) -> None:
        if self._travelled is None:
            self._travelled = self._first_match(position)
            self._stops = [stop for stop in self._stops[:-1] if stop > self._travelled] + self._stops[-1:]
        end = min(self._travelled + _SEARCH_DISTANCE, self._stops[0])
        self._travelled = self.path.locate(position, self._travelled, end)
        if len(self._stops) > 1 and self._stops[0] - self._travelled < _CUSP_TOLERANCE:
            self._travelled = self._stops.pop(0)

    def reference_path(self, length: float, transform: Pose) -> ReferencePath:
        start = self._travelled or 0.0
        end = max(min(start + length, self._stops[0]), start)
        points = transform.apply(self.path.sample(_SPACING, start, end))
        spacing = max((end - start) / (len(points) - 1), 1e-6)
        return ReferencePath(points, np.gradient(points, axis=0) / spacing, spacing, bool(end >= self._stops[0]))

    def _first_match(self, position: Floats) -> float:
        """The earliest place that is about as near to the robot as any."""
        points = self.path.sample(_SPACING)
        distances = lengths(points - position)
        index = np.argmax(distances <= distances.min() + _FIRST_MATCH_TOLERANCE)
        return float(index * self.path.length / (len(points) - 1))


@inlined
def follow_index(reference_path: ReferencePath, index: int, x: float, y: float) -> int:
    """Move an index to the path's point beside (x, y). It projects once; a search is much slower."""
    along = (x - reference_path.points[index, 0]) * reference_path.tangents[index, 0]
    along += (y - reference_path.points[index, 1]) * reference_path.tangents[index, 1]
    return int(min(max(index + along / reference_path.spacing + 0.5, 0.0), len(reference_path.points) - 1.0))


@kernel
def path_errors(reference_path: ReferencePath, poses: Floats, lookahead: float) -> tuple[Floats, Floats, Floats]:
    """For poses [candidate, step]: the distance to go, the cross-track error, and the last pose's heading error."""
    count, steps = poses.shape[:2]
    to_go = np.empty((steps, count))
    cross_track = np.empty((steps, count))
    heading_error = np.zeros(count)
    points = reference_path.points
    last = len(reference_path.points) - 1
    ahead = math.ceil(lookahead / reference_path.spacing)
    indices = np.zeros(count, np.int64)
    beyond = np.empty(count)
    for step in range(steps):
        to_target = to_go[step]
        to_path = cross_track[step]
        for i in range(count):
            x, y = poses[i, step, X], poses[i, step, Y]
            indices[i] = follow_index(reference_path, indices[i], x, y)
            index = np.uint64(indices[i])
            target = np.uint64(min(indices[i] + ahead, last))
            dx, dy = points[target, 0] - x, points[target, 1] - y
            to_target[i] = dx * dx + dy * dy
            beyond[i] = max(last - indices[i] - ahead, 0) * reference_path.spacing
            to_path[i] = (points[index, 0] - x) ** 2 + (points[index, 1] - y) ** 2
            if step == steps - 1 and to_target[i] > _MIN_SQUARED_TARGET_DISTANCE:
                heading_error[i] = abs(wrap(bearing(dx, dy) - poses[i, step, YAW]))
        for i in range(count):  # a separate loop, so that the roots are vectorised
            to_target[i] = math.sqrt(to_target[i]) + beyond[i]
            to_path[i] = math.sqrt(to_path[i])
    return to_go.T, cross_track.T, heading_error
