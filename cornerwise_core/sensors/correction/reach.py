"""Learns how far a scanner really sees, from the walls that it loses as they get farther away."""

import numpy as np

from cornerwise_core.geometry import Bools, Floats, lengths
from cornerwise_core.sensors.correction.comparison import Projection, lost_beams, project
from cornerwise_core.sensors.scan import Scan

MIN_REACH = 2.5  # m; every scanner sees this far, so a wall that is lost nearer is lost for another reason
_BIN_WIDTH = 0.25  # m
_NUM_BINS = 120
_MAX_SAMPLES = 400  # in a bin; older ones fade, because another building has other walls
_MIN_RECESSION = 0.1  # m by which a wall must be farther away, for its loss to be blamed on the range
_SAME_WALL_DEPTH = 0.3  # m
_FARTHEST_FRACTION = 0.9  # of the farthest hit, beyond which an invalid reading may mean no return
_MAX_LOSS_RATE = 0.3  # of the hits on walls, within the reach
_MIN_EXCESS_LOSSES = 8.0  # hits beyond the reach, over that rate


class ReachEstimator:
    """`reach` (m) is inf until walls have been lost. Open space alone is no evidence."""

    def __init__(self) -> None:
        self.reach = np.inf
        self._counts = np.zeros((2, _NUM_BINS))  # of wall points that were found, and lost, at each range

    def learn(self, walls: Floats, seen_from: Floats, scan: Scan) -> None:
        """Look in `scan` for `walls`, which the same scanner has hit from the position `seen_from`."""
        expected = project(walls, scan)
        has_receded = expected.ranges > lengths(walls[expected.indices] - seen_from) + _MIN_RECESSION
        is_found = np.abs(scan.ranges[expected.beams] - expected.ranges) < _SAME_WALL_DEPTH
        is_lost = lost_beams(scan)[expected.beams] & _is_no_return(scan, expected)
        bins = np.minimum(expected.ranges / _BIN_WIDTH, _NUM_BINS - 1).astype(np.int64)
        self._counts += [np.bincount(bins[has_receded & which], minlength=_NUM_BINS) for which in (is_found, is_lost)]
        self._counts /= np.maximum(self._counts.sum(axis=0) / _MAX_SAMPLES, 1.0)

        # The reach is the change point: the range beyond which losses most exceed the rate that is allowed.
        found, lost = self._counts
        excess = np.cumsum((lost - _MAX_LOSS_RATE * (found + lost))[::-1])
        change_point = (_NUM_BINS - 1 - int(excess.argmax())) * _BIN_WIDTH
        self.reach = max(change_point, MIN_REACH) if excess.max() >= _MIN_EXCESS_LOSSES else np.inf


def _is_no_return(scan: Scan, expected: Projection) -> Bools:
    """Until the driver's spelling is known, an invalid reading counts too, where the scan sees nothing so far away."""
    is_no_return = np.isinf(scan.ranges)
    if is_no_return.any():
        return is_no_return[expected.beams]
    return expected.ranges > _FARTHEST_FRACTION * np.nanmax(scan.ranges, initial=0.0)
