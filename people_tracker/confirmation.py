"""Decides which tracks are people, from their motion and from their shape."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from cornerwise_core.geometry import Floats, Ints
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.sensors.scan import Scan, ScanArrays
from people_tracker.appearance import Appearance
from people_tracker.motion_detection import NO_EVIDENCE, PROOF, MotionEvidence
from people_tracker.scan_history import HISTORY_TIME
from people_tracker.track_table import LEG_SCORE_THRESHOLD, Rows, TrackTable

# A motion score counts the scans that showed motion, each weighted by how much the thing looked like a person.
_CONFIRMATION_SCORE = 1.25
_HINT_WEIGHT = 0.8  # of a scan whose evidence rests on beams with no return
_SCAN_COST = 0.17  # taken from each scan's weight, so that clutter never adds up
_MAX_MOTION_SCORE = 150.0
_SCORE_DECAY_RATE = 7.0  # per second without motion
_MAX_DECAY_TIME = 0.25  # s of decay in one update
_BODY_LIKENESS_MEMORY = 0.9  # fraction kept per sighting, so that a body stays one while it is mostly hidden
_MIN_SPEED = 0.05  # m/s, for a confirmed track to gain score
_EXTERNAL_DETECTION_SCORE = 20.0

# A track must also have gone somewhere. Thin things flicker and far things fade in, but neither travels.
_MIN_BODY_TRAVEL = 0.07  # m
_MIN_LEG_TRAVEL = 0.12  # m
_MIN_HINTED_LEG_TRAVEL = 0.25  # m, with no proof of motion
_BEARING_ERROR = 0.015  # rad; with no proof, a far body must travel this much more
_MIN_LEG_SPEED = 0.3  # m/s since its origin
_ODOMETRY_ERROR = 0.11  # of the scanner's own travel; this much more is needed
_KEPT_TRAVEL_FRACTION = 0.5  # of the travel that confirms a track, which keeps it confirmed
_MIN_BODY_LIKENESS = 0.5

# Someone who has walked is established: they stay a person while they stand.
_MIN_WALK = 0.8  # m
_MIN_WALK_SCORE = 4.0
_STANDING_RADIUS = 0.35  # m from where they were last seen to move

_SHAPE_MEMORY = 15  # sightings over which the leg classifier's log odds are averaged
_MIN_SHAPE_SIGHTINGS = 3
_MAX_LOG_ODDS = 4.0  # of one sighting, either way
_REPORT_LOG_ODDS = 1.15  # above which a track is reported ...
_KEEP_LOG_ODDS = -0.5  # ... and then stays reported, so that it does not flicker

_MOVED_PROBABILITY = 0.99
_MIN_SHAPE_PROBABILITY = 0.5
_MAX_SHAPE_PROBABILITY = 0.8


class ClusterEvidence(NamedTuple):
    """What one scan showed of each cluster."""

    widths: Floats
    motion: MotionEvidence
    appearance: Appearance


class Sightings(NamedTuple):
    """The tracks that one scan showed."""

    rows: Ints  # in the track table
    positions: Floats
    first: Ints  # the cluster of each ...
    last: Ints  # ... and its other leg, or the same cluster again
    left: Ints  # how well the scan shows the track's old place to be empty


def judge_sightings(table: TrackTable, seen: Sightings, evidence: ClusterEvidence, scan: Scan) -> None:
    """Update what is believed of each track that was seen. Call it before the table's `correct`."""
    _judge(table.rows, float(table.time), seen, evidence, scan.fan)


@kernel
def _judge(rows: Rows, time: float, seen: Sightings, evidence: ClusterEvidence, scan: ScanArrays) -> None:
    motion = evidence.motion
    looks = evidence.appearance
    for i in range(len(seen.rows)):
        track = rows[seen.rows[i]]
        first, last = seen.first[i], seen.last[i]
        x, y = seen.positions[i, 0], seen.positions[i, 1]
        distance = math.hypot(x - scan.x, y - scan.y)
        width = evidence.widths[first]
        stayed = motion.stayed[first] and motion.stayed[last]
        moved = NO_EVIDENCE if stayed else max(motion.entered[first], motion.entered[last], seen.left[i])
        legs = (looks.leg_likeness[first] * motion.novelty[first] + looks.leg_likeness[last] * motion.novelty[last]) / 2
        remembered = _BODY_LIKENESS_MEMORY * track["body_likeness"] * track["is_confirmed"]
        track["body_likeness"] = max(looks.body_likeness[first], remembered)
        if moved != PROOF and distance > scan.range_max:  # pillars and walls fade in here, in arcs of every width
            track["body_likeness"] = 0.0
        if track["created_at"] == time:
            _set_origin(track, time, x, y, scan, width)

        if _update_score(track, time, moved, max(legs, track["body_likeness"])):
            track["last_moved_to"][0] = x
            track["last_moved_to"][1] = y
        travel = _distance(track["origin"], x, y)
        drift = _ODOMETRY_ERROR * _distance(track["origin_scanner"], scan.x, scan.y)
        needed = _travel_needed(track, time, moved, width, distance)
        score = track["motion_score"]
        if track["is_confirmed"]:
            is_moving = score > 0 and (track["is_established"] or travel > _KEPT_TRAVEL_FRACTION * needed)
        else:
            is_moving = score >= _CONFIRMATION_SCORE and travel > needed + drift and not _rides_along(track, x, y, scan)
        track["is_established"] |= is_moving and travel > _MIN_WALK + drift and score > _MIN_WALK_SCORE
        stands = track["is_established"] and _distance(track["last_moved_to"], x, y) < _STANDING_RADIUS
        track["is_confirmed"] = is_moving or stands
        if not track["is_confirmed"] and (stayed or time - track["origin_time"] > HISTORY_TIME):
            _set_origin(track, time, x, y, scan, width)
        _update_shape(track, (looks.standing_log_odds[first] + looks.standing_log_odds[last]) / 2)


@inlined
def _distance(place: Floats, x: float, y: float) -> float:
    return math.hypot(place[0] - x, place[1] - y)


@inlined
def _set_origin(track: Rows, time: float, x: float, y: float, scan: ScanArrays, width: float) -> None:
    track["origin"][0] = x
    track["origin"][1] = y
    track["origin_scanner"][0] = scan.x
    track["origin_scanner"][1] = scan.y
    track["origin_width"] = width
    track["origin_bearing"] = math.atan2(y - scan.y, x - scan.x) - scan.first
    track["origin_time"] = time


@inlined
def _rides_along(track: Rows, x: float, y: float, scan: ScanArrays) -> bool:
    """Whether it has kept its place in the scanner's view, as a part of the robot or a glint on glass does."""
    distance = _distance(track["origin"], track["origin_scanner"][0], track["origin_scanner"][1])
    angle = scan.first + track["origin_bearing"]
    expected_x, expected_y = scan.x + distance * math.cos(angle), scan.y + distance * math.sin(angle)
    return math.hypot(x - expected_x, y - expected_y) < _MIN_BODY_TRAVEL


@inlined
def _update_score(track: Rows, time: float, moved: int, likeness: float) -> bool:
    """Returns whether the score rose. A track that moved for longer stays confirmed for longer."""
    gain = (1.0 if moved == PROOF else _HINT_WEIGHT) * likeness - _SCAN_COST
    has_stopped = track["is_confirmed"] and math.hypot(track["state"][2], track["state"][3]) < _MIN_SPEED
    if moved != NO_EVIDENCE and gain > 0 and not has_stopped:
        track["motion_score"] = min(track["motion_score"] + gain, _MAX_MOTION_SCORE)
        return True
    decay = _SCORE_DECAY_RATE * min(time - track["last_seen_at"], _MAX_DECAY_TIME)
    track["motion_score"] = max(track["motion_score"] - decay, 0.0) * track["is_confirmed"]
    return False


@inlined
def _travel_needed(track: Rows, time: float, moved: int, width: float, distance: float) -> float:
    """How far (m) the track must be from its origin to be confirmed."""
    if track["body_likeness"] < _MIN_BODY_LIKENESS:
        least = _MIN_LEG_TRAVEL if moved == PROOF else _MIN_HINTED_LEG_TRAVEL
        return max(least, _MIN_LEG_SPEED * (time - track["origin_time"]))
    if moved == PROOF:
        return _MIN_BODY_TRAVEL
    return _MIN_BODY_TRAVEL + abs(width - track["origin_width"]) / 2 + _BEARING_ERROR * distance


@inlined
def _update_shape(track: Rows, log_odds: float) -> None:
    """Average the log odds. They are not summed, because each sighting of a thing repeats much the same error."""
    if math.isnan(log_odds):
        return
    track["shape_sightings"] += 1
    error = min(max(log_odds, -_MAX_LOG_ODDS), _MAX_LOG_ODDS) - track["shape_log_odds"]
    track["shape_log_odds"] += error / min(track["shape_sightings"], _SHAPE_MEMORY)
    threshold = _KEEP_LOG_ODDS if track["has_person_shape"] else _REPORT_LOG_ODDS
    track["has_person_shape"] = track["shape_sightings"] >= _MIN_SHAPE_SIGHTINGS and track["shape_log_odds"] > threshold


def confirm_by_detection(table: TrackTable, which: Ints) -> None:
    """Another sensor has detected these tracks."""
    table.rows["is_confirmed"][which] = table.rows["is_established"][which] = True
    table.rows["last_moved_to"][which] = table.positions[which]
    table.rows["motion_score"][which] = np.maximum(table.rows["motion_score"][which], _EXTERNAL_DETECTION_SCORE)


def person_probabilities(table: TrackTable) -> Floats:
    """For each track; 0 for those that are not to be reported."""
    rows = table.rows
    by_shape = expit(rows["shape_log_odds"]).clip(_MIN_SHAPE_PROBABILITY, _MAX_SHAPE_PROBABILITY)
    by_shape[rows["leg_score"] <= LEG_SCORE_THRESHOLD] = _MIN_SHAPE_PROBABILITY  # a bin is as round as a body
    return np.where(rows["is_confirmed"], _MOVED_PROBABILITY, by_shape * rows["has_person_shape"])
