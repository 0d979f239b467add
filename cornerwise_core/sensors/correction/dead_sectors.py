"""Learns the bearings on which a scanner never sees anything: a driver's mask, or posts too near to measure."""

import math
from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d

from cornerwise_core.geometry import Floats, Ints
from cornerwise_core.sensors.correction.comparison import lost_beams, project
from cornerwise_core.sensors.correction.reach import MIN_REACH
from cornerwise_core.sensors.scan import Scan

_NUM_SECTORS = 360
_BORDER_SECTORS = 3  # beside a dead one, in which too few beams in a row are lost to tell
_MIN_MISSES = 2  # scans in a row that lost a near wall in a sector
_MAX_HIT_RATE = 0.02  # of the scans, in a sector that is dead


class DeadSectors:
    """It takes scans that are not de-skewed, because a dead sector is fixed to the scanner."""

    def __init__(self) -> None:
        self._num_scans = 0
        self._hits = np.zeros(_NUM_SECTORS, np.int64)
        self._misses = np.zeros(_NUM_SECTORS, np.int64)

    def learn(self, walls: Floats, scan: Scan) -> None:
        """`walls` are points that the same scanner has hit at other times."""
        sectors = _sectors(scan)
        expected = project(walls, scan)
        is_missed = lost_beams(scan)[expected.beams] & (expected.ranges < MIN_REACH)
        hit = sectors[np.isfinite(scan.ranges)]
        self._num_scans += 1
        self._hits[hit] += 1
        self._misses[sectors[expected.beams[is_missed]]] += 1
        self._misses[hit] = 0

    def masked(self, scan: Scan) -> Scan:
        """The scan with NaN for no return in the dead sectors and on their borders."""
        is_dead = (self._misses >= _MIN_MISSES) & (self._hits <= _MAX_HIT_RATE * self._num_scans)
        if not is_dead.any():
            return scan
        is_dead = maximum_filter1d(is_dead, 2 * _BORDER_SECTORS + 1, mode="wrap")
        return replace(scan, ranges=np.where(is_dead[_sectors(scan)] & np.isinf(scan.ranges), np.nan, scan.ranges))


def _sectors(scan: Scan) -> Ints:
    angles = scan.angle_min + scan.increment * np.arange(len(scan.ranges))
    return np.floor(angles * _NUM_SECTORS / math.tau).astype(np.int64) % _NUM_SECTORS
