"""Detects motion from changes in free space.

A cluster's centre also drifts when a wall slides into view, so its speed proves nothing. A thing has moved only if it
stands where beams passed before, or if beams now pass where it stood. A beam with no return may have passed, or may
have met something dark or far, so it only hints at motion.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Bools, Floats, Ints
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.sensors.scan import ScanArrays, locate, reading, touches
from people_tracker.segmentation import Clusters

# How well a scan shows a place to be empty.
NO_EVIDENCE = 0
HINT = 1  # no beam stopped there, but some had no return or were invalid
PROOF = 2  # every beam returned from beyond it

_FREE_DEPTH = 0.08  # m by which beams must pass a point for it to be free
_BEAM_SPREAD = 0.04  # m to each side of the point within which beams count
_MIN_SPREAD_RANGE = 0.1  # m; bounds the angle that the spread covers close to the scanner
_SAME_PLACE_DISTANCE = 0.06  # m by which a beam may miss a point and still hit the same thing
_ANGLE_TOLERANCE = 0.01  # rad by which a beam may be off, per unit of tolerance scale ...
_ANGLE_SCALE_OFFSET = 0.7  # ... above this scale
_MAX_TOLERANCE_SCALE = 4.0
_MAX_MOVED_BACKGROUND_FRACTION = 0.03  # of the hits on large things, which may seem to have moved
_MIN_MOVED_FRACTION = 0.25  # of a cluster's hits
_RECENT_AGE = 0.4  # s; a foot rests for about this long
_MIN_STATIC_FRACTION = 0.6  # of a cluster's hits
_MIN_STATIC_AGE = 1  # s; a hit is static if it is in scans older than this ...
_MIN_STATIC_SCANS = 2  # ... and in this many of them


class MotionEvidence(NamedTuple):
    entered: Ints  # how well earlier scans show each cluster's place to have been empty
    novelty: Floats  # the fraction of its hits that are in no earlier scan, other than the last few
    stayed: Bools  # whether it has been in place for over a second
    tolerance_scale: float  # the factor by which tolerances were widened


class _HitHistory(NamedTuple):
    was_there: Bools  # [earlier scan, hit]
    was_near: Bools  # whether any but the recent scans had a hit near it
    entered: Ints


def detect_motion(clusters: Clusters, earlier: Sequence[tuple[float, ScanArrays]]) -> MotionEvidence:
    """Compare the clusters with registered earlier scans, given with their ages (s), the oldest first."""
    was_there = np.zeros((len(earlier), len(clusters.hits)), bool)
    entered = np.zeros(len(clusters.hits), np.int64)
    was_near = np.zeros(len(clusters.hits), bool)
    history = _HitHistory(was_there, was_near, entered)
    worst = 1.0
    for index, (age, past) in enumerate(earlier):
        tolerance_scale = _tolerance_scale(past, clusters.background)
        worst = max(worst, tolerance_scale)
        _compare_with_scan(past, clusters, tolerance_scale, index, age < _RECENT_AGE, history)
    ages = np.array([age for age, _ in earlier])
    is_hinted = clusters.fraction(entered >= HINT) >= _MIN_MOVED_FRACTION
    is_proven = clusters.fraction(entered >= PROOF) >= _MIN_MOVED_FRACTION
    is_static = was_there[ages > _MIN_STATIC_AGE].sum(axis=0) >= _MIN_STATIC_SCANS
    return MotionEvidence(
        entered=np.where(is_proven, PROOF, is_hinted * HINT),
        novelty=1 - clusters.fraction(was_near),
        stayed=clusters.fraction(is_static) >= _MIN_STATIC_FRACTION,
        tolerance_scale=worst,
    )


@kernel
def has_left(samples: Floats, scan: ScanArrays, tolerance_scale: float) -> Ints:
    """How well the scan shows that all of each thing's old hits [thing, hit, xy] are now empty."""
    evidence = np.full(len(samples), PROOF)
    for thing in range(len(samples)):
        for hit in range(samples.shape[1]):
            emptiness = _emptiness(scan, samples[thing, hit, 0], samples[thing, hit, 1], tolerance_scale)
            evidence[thing] = min(evidence[thing], emptiness)
    return evidence


@inlined
def _emptiness(scan: ScanArrays, x: float, y: float, tolerance_scale: float) -> int:
    distance, beam = locate(scan, x, y)
    angle = _BEAM_SPREAD / max(distance, _MIN_SPREAD_RANGE) + _ANGLE_TOLERANCE * (tolerance_scale - _ANGLE_SCALE_OFFSET)
    low = math.floor(beam - angle / scan.increment)
    high = math.floor(beam + angle / scan.increment) + 1
    if not (scan.full_circle or (low >= 0 and high < len(scan.ranges))):
        return NO_EVIDENCE
    beyond = distance + _FREE_DEPTH * tolerance_scale
    returned = unanswered = 0
    for neighbour in range(low, high + 1):
        reach = reading(scan, neighbour)
        if reach <= beyond:
            return NO_EVIDENCE
        returned += math.isfinite(reach)
        unanswered += math.isinf(reach)
    if 2 * returned > high - low + 1 and not unanswered:
        return PROOF
    return HINT


@kernel
def _tolerance_scale(past: ScanArrays, background: Floats) -> float:
    """The factor by which tolerances must widen, where registration fell short, until the walls seem static."""
    tolerance_scale = 1.0
    while tolerance_scale < _MAX_TOLERANCE_SCALE:
        moved = 0
        for i in range(len(background)):
            moved += _emptiness(past, background[i, 0], background[i, 1], tolerance_scale) == PROOF
        if moved <= _MAX_MOVED_BACKGROUND_FRACTION * len(background):
            break
        tolerance_scale *= 2
    return tolerance_scale


@kernel
def _compare_with_scan(
    past: ScanArrays, clusters: Clusters, tolerance_scale: float, index: int, is_recent: bool, history: _HitHistory
) -> None:
    """Add to `history` what `past`, the scan with that index, shows of each hit of a cluster."""
    was_there, was_near, entered = history
    for cluster in range(len(clusters.spans)):
        for i in range(clusters.spans[cluster, 0], clusters.spans[cluster, 1]):
            x, y = clusters.hits[i, 0], clusters.hits[i, 1]
            depth = _SAME_PLACE_DISTANCE * tolerance_scale
            if touches(past, x, y, depth, _BEAM_SPREAD * tolerance_scale):
                was_near[i] |= not is_recent
                was_there[index, i] = touches(past, x, y, depth, _BEAM_SPREAD * (tolerance_scale - 1))
            is_new = entered[i] < PROOF
            for older in range(index + 1):  # what was there, then gone, and is back is only flickering
                is_new &= not was_there[older, i]
            if is_new:
                entered[i] = max(entered[i], _emptiness(past, x, y, tolerance_scale))
