"""Follows every person-sized thing, and reports those that have been seen to move."""

import logging
from collections import deque

import numpy as np

from cornerwise_core.config.params import Settings
from cornerwise_core.costmap.static import StaticLayer
from cornerwise_core.geometry import Floats, Pose, lengths
from cornerwise_core.io.size_limits import TRACKS
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.tracks import Tracks
from people_tracker.association import Sightings
from people_tracker.motion_detection import Witnesses
from people_tracker.params import TrackerParams
from people_tracker.predictors import grey
from people_tracker.segmentation import segment
from people_tracker.track_table import Table, pair_up

_ON_A_WALL = 0.08  # m
_BRIEFLY = 0.35  # s for which a track may be missing from a place in plain view
_LONGEST_SILENCE = 5.0  # s; after a longer gap, or a jump back in time, nothing known still holds
_LEGS_RADIUS = 0.23  # m
_COAST_PER_PROOF, _TRUST = 0.15, 20.0  # s; and the proof that another sensor's word counts for
_DETECTION_GATE = 0.6  # m
_GREY_STEP, _GREY_SAMPLES, _GREY_AHEAD = 0.4, 4, 3  # s; samples of the past; steps ahead
_WARN_EVERY = 10.0  # s

_log = logging.getLogger(__name__)


class Tracker:
    """Everything is in the odometry frame, which never jumps, so the robot's own motion is allowed for."""

    def __init__(self, settings: Settings | None = None) -> None:
        self._params = (settings or Settings())[TrackerParams]
        self._walls: StaticLayer | None = None
        self._table = Table(self._params)
        self._sensor = Pose()
        self._warned = -np.inf
        self._warm_up()

    def _warm_up(self) -> None:
        self._forget()
        self.set_map(OccupancyMap.example())
        for time in (0.0, 0.1):
            self.update(Scan.example(time), Pose())
        self._walls = None
        self._forget()

    def set_map(self, prior: OccupancyMap) -> None:
        self._walls = StaticLayer(prior, allow_unknown=True)

    def update(self, scan: Scan, odom_in_map: Pose | None = None) -> Tracks:
        """Take in a scan. The map is used only if `odom_in_map` is known."""
        params = self._params
        table = self._table
        if not params.enabled:
            return Tracks(scan.time)
        elapsed = self._advance(scan.time)
        self._sensor = scan.pose
        loses_beams = scan.loses_beams
        rough = scan.roughness
        scan = scan.denoised()
        bodies = table.is_proved & (table.rows["legginess"] < 0.5)
        expected = np.column_stack([table.positions, table.rows["radius"]])[bodies]
        pieces = segment(scan, expected, params.max_width, rough)
        if self._walls and odom_in_map is not None:
            pieces = pieces.where(pieces.share(self._walls.explains(odom_in_map.apply(pieces.hits), _ON_A_WALL)) < 0.7)
        verdict = self._witnesses.judge(pieces, scan, loses_beams=loses_beams)
        Sightings(table, scan, pieces, params.position_noise).apply(verdict)
        missed = table.rows["seen"] < table.time
        table.rows["vacant"][missed] += elapsed * scan.sees_past(table.positions[missed], 0.2, 0.1)
        return self._report()

    def fuse(self, time: float, positions: Floats) -> Tracks:
        """Take in where another sensor saw people at `time`, which may be a little in the past. It is believed."""
        params = self._params
        table = self._table
        if not params.enabled:
            return Tracks(time)
        TRACKS.check(len(positions), f"a list of {len(positions):,} people")
        self._advance(time)
        travelled = (table.time - time) * table.rows["state"][:, 2:]
        distances = lengths((table.positions - travelled)[:, None] - positions)
        rows, columns = pair_up(distances, distances < _DETECTION_GATE + np.minimum(table.doubts[:, None], 0.35))
        table.correct(rows, positions[columns] + travelled[rows], np.full(len(rows), params.detection_noise))
        others = np.delete(positions, columns, axis=0)
        table.add(others, np.full(len(others), params.detection_noise))
        believed = np.concatenate([rows, len(table.rows) - 1 - np.arange(len(others))])
        table.rows["is_proved"][believed] = True
        table.rows["proof"][believed] = np.maximum(table.rows["proof"][believed], _TRUST)
        return self._report()

    def _forget(self) -> None:
        self._table.rows = self._table.rows[:0]
        self._table.time = -np.inf
        self._witnesses = Witnesses()
        self._past: deque[Tracks] = deque(maxlen=200)

    def _advance(self, time: float) -> float:
        """Predict to `time`, drop the tracks that are lost, and return the time that has passed."""
        table = self._table
        if abs(time - table.time) > _LONGEST_SILENCE:
            self._forget()
        elapsed = min(max(time - table.time, 0.0), _LONGEST_SILENCE)
        table.advance(time)
        # Measured to the scan before, so that a slow scanner keeps its tracks.
        missing = table.time - elapsed - table.rows["seen"]
        patience = np.minimum(np.maximum(_COAST_PER_PROOF * table.rows["proof"], _BRIEFLY), self._params.coast_time)
        table.rows = table.rows[(missing <= patience) & (table.rows["vacant"] < _BRIEFLY)]
        return elapsed

    def _keep_nearest(self) -> None:
        table = self._table
        if abs(table.time - self._warned) > _WARN_EVERY:
            self._warned = table.time
            _log.warning("%d things to track; only the nearest %d are predicted", len(table.rows), TRACKS.most)
        table.rows = table.rows[np.sort(np.argsort(lengths(table.positions - self._sensor.xy))[: TRACKS.most])]

    def _report(self) -> Tracks:
        if len(self._table.rows) > TRACKS.most:
            self._keep_nearest()
        rows = self._table.rows[self._table.is_proved]
        radii = np.where(rows["legginess"] > 0.5, _LEGS_RADIUS, rows["radius"])
        tracks = Tracks(self._table.time, rows["id"].copy(), rows["state"].copy(), rows["covariance"].copy(), radii)
        if self._params.predictor == "grey":
            self._past.append(tracks)
            self._aim_at_grey_prediction(tracks)
        return tracks

    def _aim_at_grey_prediction(self, tracks: Tracks) -> None:
        """For each track that is old enough, the velocity becomes that which takes it to its predicted place."""
        wanted = tracks.time - _GREY_STEP * np.arange(_GREY_SAMPLES)[::-1]
        samples = [min(self._past, key=lambda past: abs(past.time - time)) for time in wanted]
        if abs(samples[0].time - wanted[0]) < _GREY_STEP / 2:
            old = np.isin(tracks.ids, samples[0].ids)
            past = np.stack([sample.states[np.isin(sample.ids, tracks.ids[old]), :2] for sample in samples], axis=1)
            tracks.states[old, 2:] = (grey(past, _GREY_AHEAD)[:, -1] - past[:, -1]) / (_GREY_AHEAD * _GREY_STEP)
