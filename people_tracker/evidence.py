"""Whether things have moved, judged by free space.

A piece's centre also drifts when a wall slides into view, so speed proves nothing. What does prove motion is that the
thing stands where beams passed before, or that beams now pass where it stood.
"""

from collections import defaultdict, deque

import numpy as np

from cornerwise_core.geometry import Bools, Floats
from cornerwise_core.scan import Scan
from people_tracker.segmentation import Pieces

MEMORY = 3.0  # s
_LOOK_BACK = (0.2, 0.5, 1.2, MEMORY)  # s; short for someone who has just appeared, long for someone slow
_DEPTH, _SPREAD = 0.08, 0.04  # m by which beams must clear a place to show that it is empty
_SAME_PLACE = 0.06  # m
_MOVED_SHARE, _STILL_SHARE = 0.25, 0.7  # of a piece's hits


class Witnesses:
    """The last few seconds of scans, from each sensor."""

    def __init__(self) -> None:
        self._scans: defaultdict[str, deque[Scan]] = defaultdict(deque)

    def add(self, scan: Scan) -> None:
        scans = self._scans[scan.source]
        if not scans or scan.time - scans[-1].time > 0.05:
            scans.append(scan)
        while scan.time - scans[0].time > MEMORY:
            scans.popleft()

    def judge(self, pieces: Pieces, scan: Scan) -> tuple[Bools, Bools]:
        """Which pieces have entered empty space, and which have been in place for over a second."""
        entered, scans = np.zeros(len(pieces.hits), bool), self._scans[scan.source]
        if not scans or not len(pieces.spans):
            return np.zeros(len(pieces.spans), bool), np.zeros(len(pieces.spans), bool)
        ages = scan.time - np.array([past.time for past in scans])
        chosen = np.abs(ages - np.array(_LOOK_BACK)[:, None]).argmin(axis=1).tolist()
        for index in set(chosen):
            entered |= scans[index].sees_past(pieces.hits, _DEPTH, _SPREAD)
        stayed = np.logical_and.reduce([scans[index].touches(pieces.hits, _SAME_PLACE) for index in chosen[1:3]])
        return pieces.share(entered) >= _MOVED_SHARE, (pieces.share(stayed) >= _STILL_SHARE) & (ages[chosen[2]] > 1)


def has_left(samples: Floats, scan: Scan) -> Bools:
    """Whether the scan passes through any of each thing's old hits [thing, hit, xy]."""
    return scan.sees_past(samples.reshape(-1, 2), _DEPTH, _SPREAD).reshape(samples.shape[:2]).any(axis=1)
