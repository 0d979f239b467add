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
_REST_RADIUS = 0.02  # m within which a laser at rest stays
_REST_TIME = 0.5  # s for which it must stay there, so that odometry that is late is not taken for rest
_RELEASE_DISTANCE = 0.5  # m from the place of rest; only someone else can have moved the robot so far


class CoverDetector:
    """A cover counts until the walls are back, or until the robot has come to rest and is then moved away."""

    def __init__(self) -> None:
        self._last_clear: Scan | None = None
        self._cover: _Cover | None = None

    def is_covered(self, scan: Scan) -> bool:
        before = self._last_clear
        if self._cover:
            self._cover.follow(scan)
            if not self._cover.hides(scan):
                self._cover = None
        elif before and before.pose.distance_to(scan.pose) <= _MAX_TRAVEL and _has_lost_walls(before, scan):
            self._cover = _Cover(before, scan)
        if not self._cover and not np.isnan(scan.ranges).all():
            self._last_clear = scan
        return self._cover is not None


class _Cover:
    """It travels with the laser, so it still counts when the robot has braked past the walls that were lost."""

    def __init__(self, last_clear: Scan, scan: Scan) -> None:
        self._last_clear = last_clear
        walls = wall_points(last_clear)
        expected = project(walls, scan)
        lost = walls[expected.indices[lost_beams(scan)[expected.beams]]]
        self._hidden = scan.pose.inverse().apply(lost)  # in the laser's frame
        self._stop = scan  # the first at the place where the laser rests, or may be coming to rest
        self._has_rested = False

    def follow(self, scan: Scan) -> None:
        if self._has_rested:
            return
        if self._stop.pose.distance_to(scan.pose) > _REST_RADIUS:
            self._stop = scan
        self._has_rested = scan.time - self._stop.time >= _REST_TIME

    def hides(self, scan: Scan) -> bool:
        if self._has_rested and self._stop.pose.distance_to(scan.pose) > _RELEASE_DISTANCE:
            return False
        beams = project(scan.pose.apply(self._hidden), scan).beams
        num_hits = np.count_nonzero(np.isfinite(scan.ranges[beams]))
        return bool(num_hits <= _MAX_LEFT_FRACTION * len(beams)) or _has_lost_walls(self._last_clear, scan)


def _has_lost_walls(before: Scan, scan: Scan) -> bool:
    num_before, num_now = (np.count_nonzero(np.isfinite(each.ranges)) for each in (before, scan))
    lost_angle = num_before * before.increment - num_now * scan.increment
    if lost_angle < _MIN_WALL_ANGLE:
        return False
    expected = project(wall_points(before), scan)
    lost_ranges = expected.ranges[lost_beams(scan)[expected.beams]]
    if num_now <= _MAX_LEFT_FRACTION * num_before:
        return bool(np.sum(lost_ranges < _SURE_FRACTION * scan.range_max) * before.increment >= _MIN_WALL_ANGLE)
    return bool(min(np.sum(lost_ranges < MIN_REACH) * before.increment, lost_angle) >= _MIN_PART_ANGLE)
