"""Follows every person-sized thing, and reports those that have been seen to move."""

from collections import deque
from dataclasses import dataclass, field
from itertools import count

import numpy as np
from scipy.optimize import linear_sum_assignment

from cornerwise_core.costmap.static import StaticLayer
from cornerwise_core.geometry import Bools, Floats, Pose, lengths
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.scan import Scan
from cornerwise_core.tracks import Tracks
from people_tracker import kalman
from people_tracker.detection import Detection, detect
from people_tracker.params import TrackerParams

_LOOK_BACK = (0.2, 0.5, 1.2)  # s; short for someone who has just appeared, long for someone slow
_DEPTH, _SPREAD = 0.08, 0.03  # m by which beams must clear a place to show that it is empty
_MOVED_SHARE = 0.25  # of a cluster's hits
_PROOFS = 2  # scans that must show motion
_ON_A_WALL = 0.08  # m
_GATE = 0.3  # m, beyond what the track's uncertainty allows


@dataclass
class _Track:
    id: int
    radius: float
    sightings: deque[tuple[float, Floats]] = field(default_factory=lambda: deque(maxlen=8))
    proofs: int = 0


class Tracker:
    """A cluster's centre also drifts when a wall slides into view, so speed alone proves nothing.

    Motion is proved by free space: the thing stands where beams passed before, or beams now pass where it stood.
    """

    def __init__(self, params: TrackerParams | None = None) -> None:
        self._params = params or TrackerParams()
        self._walls: StaticLayer | None = None
        self._ids = count()
        detect(Scan.example(), self._params.max_width)
        Scan.example().sees_past(np.ones((1, 2)))
        self._reset()

    def _reset(self) -> None:
        self._time = 0.0
        self._scans: deque[Scan] = deque(maxlen=200)
        self._tracks: list[_Track] = []
        self._states: Floats = np.empty((0, 4))
        self._covariances: Floats = np.empty((0, 4, 4))

    def set_map(self, prior: OccupancyMap) -> None:
        self._walls = StaticLayer(prior, allow_unknown=True)

    def update(self, scan: Scan, odom_in_map: Pose | None = None) -> Tracks:
        """`scan` is placed by odometry, which never jumps. The map is used only if `odom_in_map` is known."""
        params = self._params
        if not params.enabled:
            return Tracks(scan.time)
        if self._scans and abs(scan.time - self._scans[-1].time) > 2 * _LOOK_BACK[-1]:
            self._reset()
        dt = max(scan.time - self._time, 0.0) if self._scans else 0.0
        self._time = max(self._time, scan.time) if self._scans else scan.time
        self._states, self._covariances = kalman.predict(self._states, self._covariances, dt, params.acceleration_noise)

        detections = self._off_the_map(detect(scan, params.max_width), odom_in_map)
        for track, detection, entered in zip(
            self._match(detections), detections, self._entered(detections, scan), strict=True
        ):
            if track.proofs < _PROOFS:
                track.proofs = track.proofs + 1 if entered or _has_left(track, scan) else 0
            track.sightings.append((scan.time, detection.points))
            track.radius += 0.2 * (detection.radius - track.radius)
        self._keep(np.array([scan.time - track.sightings[-1][0] <= params.coast_time for track in self._tracks], bool))

        self._scans.append(scan)
        while scan.time - self._scans[0].time > _LOOK_BACK[-1]:
            self._scans.popleft()
        moving = [index for index, track in enumerate(self._tracks) if track.proofs >= _PROOFS]
        ids = np.array([self._tracks[index].id for index in moving], np.int64)
        radii = np.array([self._tracks[index].radius for index in moving], float)
        return Tracks(self._time, ids, self._states[moving], self._covariances[moving], radii)

    def _keep(self, which: Bools) -> None:
        self._tracks = [track for track, keep in zip(self._tracks, which, strict=True) if keep]
        self._states, self._covariances = self._states[which], self._covariances[which]

    def _off_the_map(self, detections: list[Detection], odom_in_map: Pose | None) -> list[Detection]:
        if self._walls is None or odom_in_map is None or not detections:
            return detections
        on_wall = _shares(self._walls.explains(odom_in_map.apply(_hits(detections)), _ON_A_WALL), detections)
        return [detection for detection, share in zip(detections, on_wall, strict=True) if share < 0.7]

    def _match(self, detections: list[Detection]) -> list[_Track]:
        """Each detection's track, corrected by it, or a new one."""
        params, centres = self._params, np.array([detection.centre for detection in detections]).reshape(-1, 2)
        distances = lengths(self._states[:, None, :2] - centres)
        allowed = distances < _GATE + 2 * np.sqrt(self._covariances[:, :1, 0]).clip(max=0.25)
        rows, columns = linear_sum_assignment(np.where(allowed, distances, 2.0))
        rows, columns = rows[allowed[rows, columns]], columns[allowed[rows, columns]]
        self._states[rows], self._covariances[rows] = kalman.correct(
            self._states[rows], self._covariances[rows], centres[columns], params.position_noise
        )
        owners = {column: self._tracks[row] for row, column in zip(rows.tolist(), columns.tolist(), strict=True)}

        new = [column for column in range(len(detections)) if column not in owners]
        owners |= {column: _Track(next(self._ids), detections[column].radius) for column in new}
        self._tracks += [owners[column] for column in new]
        doubt = np.diag(np.repeat([params.position_noise, params.max_speed / 2], 2) ** 2)
        self._states = np.vstack([self._states, np.hstack([centres[new], np.zeros((len(new), 2))])])
        self._covariances = np.vstack([self._covariances, np.broadcast_to(doubt, (len(new), 4, 4))])
        return [owners[column] for column in range(len(detections))]

    def _entered(self, detections: list[Detection], scan: Scan) -> Bools:
        """Whether each detection stands where an earlier scan from the same laser saw nothing."""
        earlier = [past for past in self._scans if past.source == scan.source]
        if not detections or not earlier:
            return np.zeros(len(detections), bool)
        hits = _hits(detections)
        witnesses = {min(earlier, key=lambda past: abs(scan.time - past.time - age)) for age in _LOOK_BACK}
        was_free = np.logical_or.reduce([past.sees_past(hits, _DEPTH, _SPREAD) for past in witnesses])
        return _shares(was_free, detections) >= _MOVED_SHARE


def _has_left(track: _Track, scan: Scan) -> bool:
    return bool(track.sightings) and bool(scan.sees_past(track.sightings[0][1], _DEPTH, _SPREAD).mean() >= _MOVED_SHARE)


def _hits(detections: list[Detection]) -> Floats:
    return np.vstack([detection.points for detection in detections])


def _shares(flags: Bools, detections: list[Detection]) -> Floats:
    """The share of each detection's hits that is flagged."""
    sizes = np.array([len(detection.points) for detection in detections])
    return np.add.reduceat(flags.astype(float), np.cumsum(sizes) - sizes) / sizes
