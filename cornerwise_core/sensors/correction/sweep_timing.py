"""Learns when a scanner really measures its beams.

LaserScan says that the stamp is the first beam's, and that the others follow. Drivers that reorder the beams, or that
stamp a scan when it ends, break that rule. A TurtleBot 4's RPLIDAR does both, and de-skewing its scans by the rule
bends walls more than leaving them alone. With the right timing, walls stay still as a turn begins or ends.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cornerwise_core.geometry import Pose
from cornerwise_core.sensors.correction.comparison import project
from cornerwise_core.sensors.correction.deskew import deskewed
from cornerwise_core.sensors.scan import Scan

# When the beam that the driver puts first, and the one that it puts last, are measured: in sweeps after the stamp.
_TIMINGS = {
    "": (0, 1),
    "measures its beams from last to first": (1, 0),
    "measures its beams from last to first, and stamps the end of the sweep": (0, -1),
    "stamps the end of the sweep": (-1, 0),
    "measures all its beams at once": (0, 0),
}
_TRIAL_INTERVAL = 0.3  # s between the two scans of a trial
_MAX_TRIAL_INTERVAL = 1.0  # s
_MIN_TURN_CHANGE = 0.02  # rad by which the turns during those two sweeps must differ
_MAX_MISMATCH = 0.15  # m; a greater difference in range is something else, or something that has moved
_MIN_POINTS = 30  # that a trial compares
_MIN_TRIALS = 2
_MAX_TRIALS = 30  # after which the timing is settled
_SWITCH_RATIO = 0.8  # of the present timing's mismatch, which another timing must be under


class SweepTiming:
    def __init__(self) -> None:
        self.quirk = ""  # how the driver breaks the rule
        self._mismatches = dict.fromkeys(_TIMINGS, 0.0)
        self._num_trials = 0
        self._earlier: Scan | None = None

    def retimed(self, scan: Scan) -> Scan:
        """The scan, with the sweep that its scanner really has."""
        return _retimed(scan, self.quirk)

    def learn(self, scan: Scan, laser_at: Callable[[float], Pose]) -> None:
        earlier = self._earlier
        age = scan.time - earlier.time if earlier else math.inf
        if age < _TRIAL_INTERVAL or self._num_trials >= _MAX_TRIALS:
            return
        self._earlier = scan
        if earlier is None or age > _MAX_TRIAL_INTERVAL:
            return
        if abs(_turn(scan, laser_at) - _turn(earlier, laser_at)) < _MIN_TURN_CHANGE:
            return
        mismatches = {
            quirk: _mismatch(*(deskewed(_retimed(each, quirk), laser_at, each.time) for each in (earlier, scan)))
            for quirk in _TIMINGS
        }
        if not math.isfinite(sum(mismatches.values())):
            return
        self._num_trials += 1
        self._mismatches = {quirk: total + mismatches[quirk] for quirk, total in self._mismatches.items()}
        best = min(_TIMINGS, key=self._mismatches.__getitem__)
        if self._num_trials >= _MIN_TRIALS and self._mismatches[best] < _SWITCH_RATIO * self._mismatches[self.quirk]:
            self.quirk = best


def _retimed(scan: Scan, quirk: str) -> Scan:
    first, last = _TIMINGS[quirk]
    duration = sum(scan.sweep)  # one of the two is 0
    start, end = (first * duration + (last - first) * delay for delay in scan.sweep)
    return replace(scan, sweep=(start, end))


def _turn(scan: Scan, laser_at: Callable[[float], Pose]) -> float:
    """The angle (rad) through which the scanner turns in one sweep's time, about the stamp."""
    half = sum(scan.sweep) / 2
    return math.remainder(laser_at(scan.time + half).yaw - laser_at(scan.time - half).yaw, math.tau)


def _mismatch(earlier: Scan, later: Scan) -> float:
    """The mean difference (m) between the ranges at which the two see the same things; NaN if too few are shared."""
    seen = project(earlier.points, later)
    errors = np.abs(later.ranges[seen.beams] - seen.ranges)
    errors = errors[np.isfinite(errors)]
    return float(np.minimum(errors, _MAX_MISMATCH).mean()) if len(errors) >= _MIN_POINTS else math.nan
