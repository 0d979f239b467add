"""Learns how a driver spells "no return": as inf, as it should, or as 0 or NaN, which others use for errors."""

from dataclasses import replace

import numpy as np

from cornerwise_core.geometry import Bools
from cornerwise_core.sensors.correction.comparison import lost_beams
from cornerwise_core.sensors.scan import Scan

_FAR_FRACTION = 0.85  # of the reach; a surface that ends farther away has run out of range
_OPEN_FRACTION = 0.8  # of the beams; no mask or dark surface takes so many
_EDGE_BEAMS = 3  # from a hit to the first beam that counts as lost
_MIN_VOTE_RATIO = 0.2  # to the most votes, with which a more usual spelling wins
_TOO_CLOSE_RANGE = 0.3  # m; beside a hit this near, the surface may go on inside the scanner's minimum range


class NoReturnSpelling:
    """A spelling gets a vote where a surface runs out of range into it, and when nearly all of a scan has it."""

    def __init__(self) -> None:
        self._votes = np.zeros(3)  # for inf, 0 and NaN

    def respelt(self, scan: Scan, reach: float) -> Scan:
        """Learn from the scan, and give it with inf for no return. `reach` (m) is the scanner's real reach."""
        is_hit = np.isfinite(scan.ranges)
        if scan.raw is None or len(scan.raw) != len(is_hit) or is_hit.all():
            return scan
        spellings = np.array([np.isinf(scan.ranges), scan.raw == 0, np.isnan(scan.raw)])
        is_lost = lost_beams(scan)
        if is_hit.any():
            is_far = is_hit & (scan.ranges > _FAR_FRACTION * min(reach, scan.range_max))
            runs_out = is_lost & (np.roll(is_far, _EDGE_BEAMS) | np.roll(is_far, -_EDGE_BEAMS))
            self._votes += (spellings & runs_out).sum(axis=1) + (spellings.mean(axis=1) > _OPEN_FRACTION)
        winner = int(np.argmax(self._votes >= max(1, _MIN_VOTE_RATIO * self._votes.max())))
        if winner == 0:
            return scan
        return replace(scan, ranges=np.where(spellings[winner] & ~_may_be_too_close(scan), np.inf, scan.ranges))


def _may_be_too_close(scan: Scan) -> Bools:
    """Whether the next hit on either side of each beam is very near."""
    hits = np.flatnonzero(np.isfinite(scan.ranges))
    if not len(hits):
        return np.zeros(len(scan.ranges), bool)
    is_near = scan.ranges[hits] < _TOO_CLOSE_RANGE
    after = np.searchsorted(hits, np.arange(len(scan.ranges)))
    return is_near[after - 1] | is_near[after % len(hits)]
