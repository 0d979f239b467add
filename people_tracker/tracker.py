"""Tracks every person-sized thing, and reports those that have moved or that look like people."""

import logging
from collections import deque
from dataclasses import replace

import numpy as np

from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Bools, Floats, Pose, lengths
from cornerwise_core.io.size_limits import TRACKS
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.tracks import Tracks
from people_tracker.appearance import judge_appearance
from people_tracker.association import DataAssociation
from people_tracker.confirmation import ClusterEvidence, confirm_by_detection, person_probabilities
from people_tracker.leg_classifier import LegClassifier
from people_tracker.map_filter import MapFilter
from people_tracker.motion_detection import detect_motion
from people_tracker.params import TrackerParams
from people_tracker.predictors import grey
from people_tracker.scan_history import ScanHistory
from people_tracker.segmentation import Clusters, segment
from people_tracker.track_table import LEG_SCORE_THRESHOLD, TrackTable, solve_assignment

_MIN_COAST_TIME = 0.35  # s for which anything may go unseen
_MAX_MISS_TIME = 0.55  # s for which something that has moved may be missing from a place in plain view ...
_MAX_REPORTED_MISS_TIME = 0.22  # s; ... and still be reported
_EMPTY_DEPTH = 0.2  # m by which beams must pass a track's position for it to be empty
_EMPTY_SPREAD = 0.1  # m to each side of it within which beams count
_RESET_TIME = 5.0  # s; a larger jump in time, forwards or back, drops every track
_PERSON_RADIUS = 0.25  # m; covers the shoulders and toes of someone who stands
_EXTRA_RADIUS = 0.05  # m more for a stride, or where a hidden leg leaves the centre unsure
_FULL_STRIDE_SPEED = 1.0  # m/s
_COAST_TIME_PER_SCORE = 0.15  # s per unit of motion score
_DETECTION_GATE = 0.6  # m
_MAX_GATE_WIDENING = 0.35  # m that a track's uncertainty may add to it
_GREY_TIME_STEP = 0.4  # s
_GREY_SAMPLES = 4  # of the past
_GREY_STEPS_AHEAD = 3
_GREY_HISTORY_LENGTH = 200  # updates
_WARNING_PERIOD = 10.0  # s

_log = logging.getLogger(__name__)


class Tracker:
    """Finds and tracks people in laser scans, whether they walk or stand.

    Everything is in the odometry frame, which never jumps, so the robot's own motion is allowed for. Scan
    registration corrects odometry's errors. `settings` gives the `tracker.*` parameters; None means the defaults.
    Creating a tracker loads or compiles its kernels.
    """

    def __init__(self, settings: Settings | None = None) -> None:
        self._params = (settings or Settings())[TrackerParams]
        self._map: MapFilter | None = None
        self._table = TrackTable(self._params)
        self._classifier = LegClassifier.load()
        self._sensor = Pose()
        self._warned_at = -np.inf
        self._warm_up()

    def _warm_up(self) -> None:
        self._reset()
        self.set_map(OccupancyMap.example())
        for time in (0.0, 1.0):
            self.update(Scan.example(time), Pose())
        self._map = None
        self._reset()

    def set_map(self, prior: OccupancyMap) -> None:
        """Use `prior`, in the map frame, to ignore hits on known walls. It needs `odom_in_map` in `update`."""
        self._map = MapFilter(prior)

    def update(self, scan: Scan, odom_in_map: Pose | None = None) -> Tracks:
        """Process `scan` and return the tracks, in m and m/s.

        `odom_in_map` is the pose of the odometry frame in the map; without it the map is not used. A jump in time of
        more than 5 s drops every track. With more than 1,000 tracks, the nearest are kept and a warning is logged.
        """
        params = self._params
        table = self._table
        if not params.enabled:
            return Tracks(scan.time)
        elapsed = self._advance(scan.time)
        roughness = scan.roughness
        scan = self._history.registered(scan.denoised())
        self._sensor = scan.pose
        bodies = table.is_confirmed & (table.rows["leg_score"] < LEG_SCORE_THRESHOLD)
        expected = np.column_stack([table.positions, table.rows["radius"]])[bodies]
        clusters = segment(scan, expected, params.max_width, roughness)
        clusters, is_on_floor = self._without_walls(clusters, odom_in_map)
        evidence = ClusterEvidence(
            clusters.widths,
            detect_motion(clusters, self._history.before(scan)),
            judge_appearance(clusters, scan, self._classifier, roughness, is_on_floor),
        )
        self._history.add(scan)
        DataAssociation(table, scan, clusters, evidence, params.position_noise).apply()
        self._note_missing(scan, elapsed)
        return self._report()

    def fuse(self, time: float, positions: Floats) -> Tracks:
        """Add another sensor's detections, which are confirmed at once, and return the tracks.

        `positions` is [person, xy] in metres. `time` is when they were seen, in seconds, and may be a little in the
        past. Raises InputError for more than 1,000 positions.
        """
        params = self._params
        table = self._table
        if not params.enabled:
            return Tracks(time)
        TRACKS.check(len(positions), f"a list of {len(positions):,} people")
        self._advance(time)
        positions = self._history.odom_in_registered.apply(positions)
        travelled = (table.time - time) * table.rows["state"][:, 2:]
        distances = lengths((table.positions - travelled)[:, None] - positions)
        gates = _DETECTION_GATE + np.minimum(table.position_std[:, None], _MAX_GATE_WIDENING)
        rows, columns = solve_assignment(distances, distances < gates)
        table.correct(rows, positions[columns] + travelled[rows], np.full(len(rows), params.detection_noise))
        others = np.delete(positions, columns, axis=0)
        table.add(others, np.full(len(others), params.detection_noise))
        detected = np.concatenate([rows, len(table.rows) - 1 - np.arange(len(others))])
        confirm_by_detection(table, detected)
        return self._report()

    def _reset(self) -> None:
        self._table.rows = self._table.rows[:0]
        self._table.time = -np.inf
        self._history = ScanHistory()
        self._past: deque[Tracks] = deque(maxlen=_GREY_HISTORY_LENGTH)

    def _advance(self, time: float) -> float:
        """Predict to `time`, drop the tracks that are lost, and return the time that has passed."""
        table = self._table
        if abs(time - table.time) > _RESET_TIME:
            self._reset()
        elapsed = min(max(time - table.time, 0.0), _RESET_TIME)
        table.advance(time)
        # Measured to the scan before, so that a slow scanner keeps its tracks.
        missing = table.time - elapsed - table.rows["last_seen_at"]
        scores = table.rows["motion_score"]
        coast_time = np.maximum(_COAST_TIME_PER_SCORE * scores, np.where(scores > 0, _MAX_MISS_TIME, _MIN_COAST_TIME))
        coast_time[table.rows["is_established"]] = np.inf
        is_coasting = missing <= np.minimum(coast_time, self._params.coast_time)
        table.keep(is_coasting & (table.rows["seen_empty_for"] < _MAX_MISS_TIME))
        return elapsed

    def _without_walls(self, clusters: Clusters, odom_in_map: Pose | None) -> tuple[Clusters, Bools | None]:
        """The clusters that are not on the map's walls, and whether each stands where the map shows open floor."""
        if self._map is None or odom_in_map is None:
            return clusters, None
        return self._map.without_walls(clusters, odom_in_map.compose(self._history.odom_in_registered.inverse()))

    def _note_missing(self, scan: Scan, elapsed: float) -> None:
        """Count the time for which tracks were not seen, though nothing hid them and other things as far were seen."""
        table = self._table
        missed = table.rows["last_seen_at"] < table.time
        view = replace(scan, range_max=float(scan.ranges.max(initial=scan.range_max, where=np.isfinite(scan.ranges))))
        is_empty = view.sees_past(table.positions[missed], _EMPTY_DEPTH, _EMPTY_SPREAD)
        table.rows["seen_empty_for"][missed] += elapsed * is_empty

    def _keep_nearest(self) -> None:
        table = self._table
        if abs(table.time - self._warned_at) > _WARNING_PERIOD:
            self._warned_at = table.time
            _log.warning("%d things to track; only the nearest %d are predicted", len(table.rows), TRACKS.maximum)
        table.keep(np.sort(np.argsort(lengths(table.positions - self._sensor.xy))[: TRACKS.maximum]))

    def _report(self) -> Tracks:
        if len(self._table.rows) > TRACKS.maximum:
            self._keep_nearest()
        probabilities = person_probabilities(self._table) * (
            self._table.rows["seen_empty_for"] < _MAX_REPORTED_MISS_TIME
        )
        rows = self._table.select(probabilities > 0)
        states = rows["state"].copy()
        states[rows["motion_score"] * rows["is_confirmed"] == 0, 2:] = 0.0  # so that no costmap takes it for a walker
        stride = np.minimum(lengths(states[:, 2:]) / _FULL_STRIDE_SPEED, 1)
        round_legs = _PERSON_RADIUS + _EXTRA_RADIUS * np.maximum(stride, rows["one_leg_share"])
        radii = np.where(rows["leg_score"] > LEG_SCORE_THRESHOLD, round_legs, rows["radius"])
        tracks = Tracks(
            self._table.time, rows["id"].copy(), states, rows["covariance"], radii, probabilities[probabilities > 0]
        )
        if len(tracks):
            tracks = tracks.moved(self._history.odom_in_registered.inverse())
        if self._params.predictor == "grey":
            self._past.append(tracks)
            self._apply_grey_prediction(tracks)
        return tracks

    def _apply_grey_prediction(self, tracks: Tracks) -> None:
        """For each track that is old enough, the velocity becomes that which takes it to its predicted place."""
        wanted = tracks.time - _GREY_TIME_STEP * np.arange(_GREY_SAMPLES)[::-1]
        samples = [min(self._past, key=lambda past: abs(past.time - time)) for time in wanted]
        if abs(samples[0].time - wanted[0]) < _GREY_TIME_STEP / 2:
            old = np.isin(tracks.ids, samples[0].ids)
            past = np.stack([sample.states[np.isin(sample.ids, tracks.ids[old]), :2] for sample in samples], axis=1)
            tracks.states[old, 2:] = (grey(past, _GREY_STEPS_AHEAD)[:, -1] - past[:, -1]) / (
                _GREY_STEPS_AHEAD * _GREY_TIME_STEP
            )
