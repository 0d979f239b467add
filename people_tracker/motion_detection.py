"""Whether things have moved, judged by free space.

A piece's centre also drifts when a wall slides into view, so speed proves nothing. What does prove motion is that the
thing stands where beams passed before, or that beams now pass where it stood.
"""

import math
from collections import defaultdict, deque
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Bools, Floats, Ints
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.sensors.scan import Scan, ScanArrays, passes, touches
from people_tracker.segmentation import Pieces

MEMORY = 3.0  # s
_LOOK_BACK = np.array([MEMORY, 2.0, 1.2, 0.8, 0.5, 0.2])  # s; long for someone slow, short for someone just come
_DEPTH, _SPREAD, _SAME_PLACE = 0.08, 0.04, 0.06  # m by which beams must clear a place, or may miss it
_ANGLE = 0.01  # rad by which a beam may be off, for each step of slack
_MOST_SLACK = 4.0
_ALWAYS_RETURNS = 3.0  # m beyond which a scanner that loses beams may miss things
_WALLS_MOVED = 0.01  # share of the hits on large things that may seem to
_MOVED_SHARE, _STILL_SHARE = 0.25, 0.6  # of a piece's hits


class Verdict(NamedTuple):
    entered: Bools  # each piece stands in space that was empty
    stayed: Bools  # it has been in place for over a second
    slack: float  # by how much tolerances had to be multiplied
    view: ScanArrays  # the space that the scan vouches for


class Witnesses:
    """The last few seconds of scans, from each sensor."""

    def __init__(self) -> None:
        self._scans: defaultdict[str, deque[tuple[float, ScanArrays]]] = defaultdict(deque)
        self._usual_slack = 1.0

    def judge(self, pieces: Pieces, scan: Scan, *, loses_beams: bool) -> Verdict:
        """The scan then becomes a witness itself."""
        scans = self._scans[scan.source]
        background = pieces.background
        ages = scan.time - np.array([time for time, _ in scans])
        chosen = np.unique(np.abs(ages - _LOOK_BACK[:, None]).argmin(axis=1)).tolist() if scans else []
        entered, was_there = np.zeros((2, len(pieces.hits)), bool)
        sightings = np.zeros(len(pieces.hits), np.int64)
        worst = 1.0
        for index in chosen:  # the oldest first
            slack = _slack(scans[index][1], background)
            worst = max(worst, slack)
            slack = max(slack, self._usual_slack)
            _testify(scans[index][1], pieces.hits, slack, ages[index] > 1, entered, was_there, sightings)
        # A cluttered view has no walls to check against, but the scanner and the odometry are no better there.
        self._usual_slack += (0.3 if worst > self._usual_slack else 0.02) * (worst - self._usual_slack)
        stayed = pieces.share(sightings >= 2) >= _STILL_SHARE
        view = scan.fan
        if loses_beams:
            view = view._replace(ranges=np.where(np.isinf(scan.ranges), _ALWAYS_RETURNS, scan.ranges))
        if not scans or scan.time - scans[-1][0] > 0.05:
            scans.append((scan.time, view))
        while scan.time - scans[0][0] > MEMORY:
            scans.popleft()
        return Verdict(pieces.share(entered) >= _MOVED_SHARE, stayed, max(worst, self._usual_slack), view)


def has_left(samples: Floats, view: ScanArrays, slack: float) -> Bools:
    """Whether the view passes through each thing's old hits [thing, hit, xy]."""
    return _count_empty(view, samples.copy(), slack) == samples.shape[1]


@inlined
def _is_empty(fan: ScanArrays, x: float, y: float, slack: float) -> bool:
    error = _ANGLE * (slack - 0.7) * math.sqrt((x - fan.x) ** 2 + (y - fan.y) ** 2)
    return passes(fan, x, y, _DEPTH * slack, _SPREAD + error)


@kernel
def _count_empty(fan: ScanArrays, samples: Floats, slack: float) -> Ints:
    counts = np.zeros(len(samples), np.int64)
    for thing in range(len(samples)):
        for hit in range(samples.shape[1]):
            counts[thing] += _is_empty(fan, samples[thing, hit, 0], samples[thing, hit, 1], slack)
    return counts


@kernel
def _slack(past: ScanArrays, background: Floats) -> float:
    """Real odometry and real scanners err. Tolerances widen until the walls stand still."""
    slack = 1.0
    while slack < _MOST_SLACK:
        moved = 0
        for i in range(len(background)):
            moved += _is_empty(past, background[i, 0], background[i, 1], slack)
        if moved <= _WALLS_MOVED * len(background):
            break
        slack *= 2
    return slack


@kernel
def _testify(
    past: ScanArrays, hits: Floats, slack: float, is_old: bool, entered: Bools, was_there: Bools, sightings: Ints
) -> None:
    for i in range(len(hits)):
        x, y = hits[i, 0], hits[i, 1]
        if touches(past, x, y, _SAME_PLACE * slack, _SPREAD * (slack - 1)):
            was_there[i] = True
            sightings[i] += is_old
        elif not (was_there[i] or entered[i]):  # what was there, then gone, and is back is only flickering
            entered[i] = _is_empty(past, x, y, slack)
