"""Detects motion from changes in free space.

A cluster's centre also drifts when a wall slides into view, so its speed proves nothing. A thing has moved only if it
stands where beams passed before, or if beams now pass where it stood.
"""

import math
from collections import defaultdict, deque
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Bools, Floats, Ints
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.sensors.scan import Scan, ScanArrays, passes, touches
from people_tracker.segmentation import Clusters

HISTORY_TIME = 3.0  # s for which scans are kept
_MIN_SCAN_INTERVAL = 0.05  # s between the scans that are kept
_COMPARISON_AGES = np.array([HISTORY_TIME, 2.0, 1.2, 0.8, 0.5, 0.2])  # s; long for slow people, short for new ones
_FREE_DEPTH = 0.08  # m by which beams must pass a point for it to be free
_BEAM_SPREAD = 0.04  # m to each side of the point within which beams count
_SAME_PLACE_DISTANCE = 0.06  # m by which a beam may miss a point and still hit the same thing
_ANGLE_TOLERANCE = 0.01  # rad by which a beam may be off, per unit of tolerance scale ...
_ANGLE_SCALE_OFFSET = 0.7  # ... above this scale
_MAX_TOLERANCE_SCALE = 4.0
_SCALE_RISE_GAIN = 0.3  # fraction per scan by which the usual scale follows a higher one
_SCALE_FALL_GAIN = 0.02  # the same, for a lower one
_RELIABLE_RANGE = 3.0  # m beyond which a scanner that loses beams may miss things
_MAX_MOVED_BACKGROUND_FRACTION = 0.01  # of the hits on large things, which may seem to have moved
_MIN_MOVED_FRACTION = 0.25  # of a cluster's hits
_MIN_STATIC_FRACTION = 0.6  # of a cluster's hits
_MIN_STATIC_AGE = 1  # s; a hit is static if it is in scans older than this ...
_MIN_STATIC_SCANS = 2  # ... and in this many of them


class MotionEvidence(NamedTuple):
    entered: Bools  # whether each cluster stands in space that was empty
    stayed: Bools  # whether it has been in place for over a second
    tolerance_scale: float  # the factor by which tolerances were widened
    view: ScanArrays  # the scan, cut back to the free space that can be trusted


class MotionDetector:
    """Compares each scan with the last few seconds of scans from the same sensor."""

    def __init__(self) -> None:
        self._scans: defaultdict[str, deque[tuple[float, ScanArrays]]] = defaultdict(deque)
        self._usual_scale = 1.0

    def classify(self, clusters: Clusters, scan: Scan, *, loses_beams: bool) -> MotionEvidence:
        """Find which clusters have moved and which are static, then add the scan to the history."""
        scans = self._scans[scan.source]
        background = clusters.background
        ages = scan.time - np.array([time for time, _ in scans])
        chosen = np.unique(np.abs(ages - _COMPARISON_AGES[:, None]).argmin(axis=1)).tolist() if scans else []
        entered = np.zeros(len(clusters.hits), bool)
        was_there = np.zeros(len(clusters.hits), bool)
        old_matches = np.zeros(len(clusters.hits), np.int64)
        worst = 1.0
        for index in chosen:  # the oldest first
            tolerance_scale = _tolerance_scale(scans[index][1], background)
            worst = max(worst, tolerance_scale)
            tolerance_scale = max(tolerance_scale, self._usual_scale)
            is_old = ages[index] > _MIN_STATIC_AGE
            _compare_with_scan(scans[index][1], clusters.hits, tolerance_scale, is_old, entered, was_there, old_matches)
        # A cluttered view has no walls to check against, but the scanner and the odometry are no better there.
        gain = _SCALE_RISE_GAIN if worst > self._usual_scale else _SCALE_FALL_GAIN
        self._usual_scale += gain * (worst - self._usual_scale)
        stayed = clusters.fraction(old_matches >= _MIN_STATIC_SCANS) >= _MIN_STATIC_FRACTION
        view = scan.fan
        if loses_beams:
            view = view._replace(ranges=np.where(np.isinf(scan.ranges), _RELIABLE_RANGE, scan.ranges))
        if not scans or scan.time - scans[-1][0] > _MIN_SCAN_INTERVAL:
            scans.append((scan.time, view))
        while scan.time - scans[0][0] > HISTORY_TIME:
            scans.popleft()
        return MotionEvidence(
            clusters.fraction(entered) >= _MIN_MOVED_FRACTION, stayed, max(worst, self._usual_scale), view
        )


def has_left(samples: Floats, view: ScanArrays, tolerance_scale: float) -> Bools:
    """Whether the view passes through each thing's old hits [thing, hit, xy]."""
    return _count_empty(view, samples.copy(), tolerance_scale) == samples.shape[1]


@inlined
def _is_empty(view: ScanArrays, x: float, y: float, tolerance_scale: float) -> bool:
    error = (
        _ANGLE_TOLERANCE * (tolerance_scale - _ANGLE_SCALE_OFFSET) * math.sqrt((x - view.x) ** 2 + (y - view.y) ** 2)
    )
    return passes(view, x, y, _FREE_DEPTH * tolerance_scale, _BEAM_SPREAD + error)


@kernel
def _count_empty(view: ScanArrays, samples: Floats, tolerance_scale: float) -> Ints:
    counts = np.zeros(len(samples), np.int64)
    for thing in range(len(samples)):
        for hit in range(samples.shape[1]):
            counts[thing] += _is_empty(view, samples[thing, hit, 0], samples[thing, hit, 1], tolerance_scale)
    return counts


@kernel
def _tolerance_scale(past: ScanArrays, background: Floats) -> float:
    """The factor by which tolerances must widen, for odometry and scanner errors, until the walls seem static."""
    tolerance_scale = 1.0
    while tolerance_scale < _MAX_TOLERANCE_SCALE:
        moved = 0
        for i in range(len(background)):
            moved += _is_empty(past, background[i, 0], background[i, 1], tolerance_scale)
        if moved <= _MAX_MOVED_BACKGROUND_FRACTION * len(background):
            break
        tolerance_scale *= 2
    return tolerance_scale


@kernel
def _compare_with_scan(
    past: ScanArrays,
    hits: Floats,
    tolerance_scale: float,
    is_old: bool,
    entered: Bools,
    was_there: Bools,
    old_matches: Ints,
) -> None:
    for i in range(len(hits)):
        x, y = hits[i, 0], hits[i, 1]
        if touches(past, x, y, _SAME_PLACE_DISTANCE * tolerance_scale, _BEAM_SPREAD * (tolerance_scale - 1)):
            was_there[i] = True
            if is_old:
                old_matches[i] += 1
        elif not (was_there[i] or entered[i]):  # what was there, then gone, and is back is only flickering
            entered[i] = _is_empty(past, x, y, tolerance_scale)
