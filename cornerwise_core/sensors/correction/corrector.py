"""The one step between a laser's driver and everything that reads its scans."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Floats, Pose
from cornerwise_core.sensors.correction.comparison import wall_points
from cornerwise_core.sensors.correction.cover import CoverDetector
from cornerwise_core.sensors.correction.dead_sectors import DeadSectors
from cornerwise_core.sensors.correction.deskew import deskewed
from cornerwise_core.sensors.correction.no_return import NoReturnSpelling
from cornerwise_core.sensors.correction.reach import ReachEstimator
from cornerwise_core.sensors.correction.sweep_timing import SweepTiming
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.spatial.footprint import Footprint
from cornerwise_core.spatial.odometry_history import OdometryHistory
from cornerwise_core.spatial.transforms import TransformBuffer, TransformError

_MAX_SWEEP_TIME = 0.5  # s; no scanner turns more slowly, so a longer sweep is a driver's mistake
_KEYFRAME_INTERVAL = 0.24  # s between the scans that are learnt from
_KEYFRAME_LIFETIME = 1.5  # s; long enough for walls to recede, and short enough for odometry to hold


class CorrectedScan(NamedTuple):
    scan: Scan
    shows_body: bool  # whether hits on the robot itself were removed
    warning: str  # what is wrong with the scanner or its driver; usually empty


class ScanCorrector:
    """Removes the robot's body, de-skews, and applies what it has learnt of each laser, which it knows by `source`.

    A corrected scan is as if measured at one instant, in the middle of its sweep. No return is inf, and shows free
    space only up to `range_max`, which is the scanner's real reach; hits may lie beyond that. A covered laser's scan is
    all NaN. Add to `odometry` every pose that is known, above all those during a sweep.
    """

    def __init__(self, footprint: Footprint) -> None:
        self._footprint = footprint
        self.reset()
        example = replace(Scan.example(), sweep=(0.0, 0.1))
        deskewed(example.without_body(footprint, Pose()), lambda time: Pose(yaw=time), 0.0)  # warms the kernels

    def reset(self) -> None:
        self.odometry = OdometryHistory()
        self._scanners: dict[str, _Scanner] = {}

    def correct(self, scan: Scan, robot: Pose) -> CorrectedScan:
        """`robot` is the odometry at the scan's time."""
        self.odometry.add(scan.time, robot)
        scanner = self._scanners.get(scan.source)
        if scanner is None or scan.time < scanner.stamp - _MAX_SWEEP_TIME:  # or the clock went back
            scanner = self._scanners[scan.source] = _Scanner()
        mount = robot.inverse().compose(scan.pose)
        outside = scan.without_body(self._footprint, robot)
        corrected, warning = scanner.correct(outside, lambda time: self.odometry.at(time).compose(mount))
        return CorrectedScan(corrected, outside is not scan, warning)


def poses_in_sweep(buffer: TransformBuffer, odom: str, base: str, scan: Scan) -> list[tuple[float, Pose]]:
    """The times and poses that de-skewing needs, as far as the buffer has them. The sweep may end at the stamp."""
    duration = sum(scan.sweep)
    poses = []
    for fraction in (-1, -0.5, 0.5, 1) if 0 < abs(duration) <= _MAX_SWEEP_TIME else ():
        time = buffer.latest(base, odom, scan.time + fraction * duration)
        try:
            poses.append((time, buffer.lookup(odom, base, time).pose))
        except TransformError:
            continue  # it is from before the first transform
    return poses


class _Keyframe(NamedTuple):
    scan: Scan
    walls: Floats


class _Scanner:
    def __init__(self) -> None:
        self.stamp = -math.inf
        self._time = -math.inf  # of the last corrected scan
        self._spelling = NoReturnSpelling()
        self._dead_sectors = DeadSectors()
        self._timing = SweepTiming()
        self._reach = ReachEstimator()
        self._cover = CoverDetector()
        self._keyframes: deque[_Keyframe] = deque()

    def correct(self, scan: Scan, laser_at: Callable[[float], Pose]) -> tuple[Scan, str]:
        self.stamp = scan.time
        skewed = self._dead_sectors.masked(self._spelling.respelt(scan, self._reach.reach))
        scan, warning = self._deskewed(skewed, laser_at)
        self._time = scan.time
        scan = replace(scan, range_max=min(scan.range_max, self._reach.reach), raw=None)
        if self._cover.is_covered(scan):
            covered = replace(scan, ranges=np.full(len(scan.ranges), np.nan))
            return covered, "sees nothing where it just saw walls; is it covered?"
        if not self._keyframes or scan.time - self._keyframes[-1].scan.time >= _KEYFRAME_INTERVAL:
            self._learn(scan, skewed)
        return scan, warning

    def _deskewed(self, scan: Scan, laser_at: Callable[[float], Pose]) -> tuple[Scan, str]:
        duration = abs(sum(scan.sweep))
        if duration == 0:
            return scan, ""
        if not duration <= _MAX_SWEEP_TIME:
            cause = f"has a time_increment that makes a sweep last {duration:.3g} s, so its scans are not de-skewed"
            return replace(scan, sweep=(0.0, 0.0)), f"{cause}; expected at most {_MAX_SWEEP_TIME} s"
        self._timing.learn(scan, laser_at)
        scan = self._timing.retimed(scan)
        time = scan.time + sum(scan.sweep) / 2
        if abs(time - self._time) < duration / 4:  # the timing has just changed, and time must still advance
            time = self._time + duration / 4
        return deskewed(scan, laser_at, time), ""

    def _learn(self, scan: Scan, skewed: Scan) -> None:
        keyframes = self._keyframes
        newest = _Keyframe(scan, wall_points(scan))
        keyframes.append(newest)
        while scan.time - keyframes[0].scan.time > _KEYFRAME_LIFETIME:
            keyframes.popleft()
        oldest = keyframes[0]
        self._dead_sectors.learn(oldest.walls, skewed)
        self._reach.learn(oldest.walls, oldest.scan.pose.xy, scan)
        self._reach.learn(newest.walls, scan.pose.xy, oldest.scan)
