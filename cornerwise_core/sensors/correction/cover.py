"""Notices a laser that suddenly sees nothing where it just saw walls."""

import math

import numpy as np

from cornerwise_core.sensors.correction.comparison import lost_beams, project, wall_points
from cornerwise_core.sensors.correction.reach import MIN_REACH
from cornerwise_core.sensors.scan import Scan

_MAX_TRAVEL = 0.5  # m between two scans, within which the second must see much the same as the first
_SURE_FRACTION = 0.8  # of the reach, within which a wall must be seen again
_MIN_WALL_ANGLE = 0.35  # rad; less wall than this may go with a turn that the odometry has missed
_MAX_LEFT_FRACTION = 0.1  # of the hits, which a covered laser may still have
_MIN_PART_ANGLE = math.pi / 2  # rad of near walls, whose loss at one stroke shows that part of the laser is covered


class CoverDetector:
    """Each scan is compared with the last one that was not covered, so a cover counts until the walls are back."""

    def __init__(self) -> None:
        self._last_clear: Scan | None = None

    def is_covered(self, scan: Scan) -> bool:
        if self._last_clear and _has_lost_walls(self._last_clear, scan):
            return True
        if not np.isnan(scan.ranges).all():
            self._last_clear = scan
        return False


def _has_lost_walls(before: Scan, scan: Scan) -> bool:
    num_before, num_now = (np.count_nonzero(np.isfinite(each.ranges)) for each in (before, scan))
    lost_angle = num_before * before.increment - num_now * scan.increment
    if lost_angle < _MIN_WALL_ANGLE or before.pose.distance_to(scan.pose) > _MAX_TRAVEL:
        return False
    expected = project(wall_points(before), scan)
    lost_ranges = expected.ranges[lost_beams(scan)[expected.beams]]
    if num_now <= _MAX_LEFT_FRACTION * num_before:
        return bool(np.sum(lost_ranges < _SURE_FRACTION * scan.range_max) * before.increment >= _MIN_WALL_ANGLE)
    return bool(min(np.sum(lost_ranges < MIN_REACH) * before.increment, lost_angle) >= _MIN_PART_ANGLE)
