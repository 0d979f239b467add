"""Walls and passers-by, from laser scans."""

import math
from collections import deque

import numpy as np
from scipy.ndimage import minimum_filter1d

from cornerwise_core.geometry import Bools, Floats, Pose, lengths
from cornerwise_core.sensors.scan import Scan
from wall_follow_bt.sensing.senses import RING

_MEMORY_RADIUS = 2.0  # m
_MEMORY_TIME = 10.0  # s
_STATIC_AFTER = 2.0  # s; whatever has stood this long is part of the wall
_HISTORY_PERIOD = 0.5  # s between the earlier scans that are kept
_FREE_DEPTH = 0.2  # m that an earlier scan must have seen beyond a point, for the point to count as moving
_FREE_HALF_WIDTH = 0.05  # m that it must have seen to each side of the point
_SONAR_HALF_BEAM = math.radians(25)  # rad
_SEEN_AT = 2  # the column, after x and y, that holds when a static point was last seen


class LaserModel:
    """The RangeSensorModel of one or more lasers."""

    blind_zone = 0.0

    def __init__(self) -> None:
        self._lasers: dict[str, _LaserMemory] = {}
        self.walls: Floats = np.empty((0, 2))
        self.moving: Floats = np.empty((0, 2))

    @property
    def scans(self) -> list[Scan]:
        """The latest of each laser."""
        return [laser.scan for laser in self._lasers.values()]

    def observe(self, scan: Scan) -> None:
        scan = scan.denoised()
        self._lasers.setdefault(scan.source, _LaserMemory(scan)).update(scan)
        self.walls = np.vstack([laser.static[:, :2] for laser in self._lasers.values()])
        self.moving = np.vstack([laser.moving for laser in self._lasers.values()])

    def is_sure_of(self, point: Floats) -> bool:
        return True

    def covers(self, points: Floats) -> bool:
        return not np.logical_and.reduce([_is_unseen(scan, points - scan.pose.xy) for scan in self.scans]).any()

    def keep_memory(self) -> None:
        for laser in self._lasers.values():
            laser.static[:, _SEEN_AT] = laser.scan.time

    def ring(self, pose: Pose) -> Floats:
        """The ranges that perfect sonars would give. A surface faces the robot where the range has a local minimum."""
        facing = [np.empty((0, 2))]
        for scan in self.scans:
            ranges = lengths(scan.points - pose.xy)
            lowest = minimum_filter1d(ranges, round(_SONAR_HALF_BEAM / scan.increment) + 1)
            facing.append(scan.points[ranges == lowest])
        local = pose.inverse().apply(np.vstack(facing))
        in_beam = np.abs(np.arctan2(local[:, 1], local[:, 0]) - RING[:, None]) <= _SONAR_HALF_BEAM
        return np.where(in_beam, lengths(local), np.inf).min(axis=1, initial=np.inf)


class _LaserMemory:
    """What one laser sees, and what it saw nearby that has since left its field of view."""

    def __init__(self, scan: Scan) -> None:
        self.scan = scan
        self.static: Floats = np.empty((0, 3))  # x, y and when last seen
        self.moving: Floats = np.empty((0, 2))
        self._history = deque([scan])

    def update(self, scan: Scan) -> None:
        history = self._history
        if scan.time - history[-1].time >= _HISTORY_PERIOD:
            history.append(scan)
        while scan.time - history[0].time > _STATIC_AFTER:
            history.popleft()
        is_moving = np.logical_or.reduce(
            [earlier.sees_past(scan.points, _FREE_DEPTH, _FREE_HALF_WIDTH) for earlier in history]
        )
        old = self.static
        seen = scan.points[~is_moving]
        offsets = old[:, :2] - scan.pose.xy
        kept = (lengths(offsets) < _MEMORY_RADIUS) & (scan.time - old[:, _SEEN_AT] < _MEMORY_TIME)
        old = old[kept & _is_unseen(scan, offsets)]
        self.scan = scan
        self.moving = scan.points[is_moving]
        self.static = np.vstack([old, np.column_stack([seen, np.full(len(seen), scan.time)])])


def _is_unseen(scan: Scan, offsets: Floats) -> Bools:
    """Whether each point is outside the field of view, or on an invalid reading (such as a wall too near)."""
    bearings = np.arctan2(offsets[:, 1], offsets[:, 0]) - scan.pose.yaw - scan.angle_min
    beams = ((bearings / scan.increment + 0.5) % (math.tau / scan.increment)).astype(int)
    return np.append(np.isnan(scan.ranges), True)[np.minimum(beams, len(scan.ranges))]
