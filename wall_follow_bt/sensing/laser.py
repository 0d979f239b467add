"""Walls and passers-by, from laser scans."""

import math
from collections import deque

import numpy as np
from scipy.ndimage import minimum_filter1d

from cornerwise_core.geometry import Bools, Floats, Pose, lengths
from cornerwise_core.sensors.scan import Scan
from wall_follow_bt.sensing.senses import RING

_REMEMBERED_WITHIN, _REMEMBERED_FOR = 2.0, 10.0  # m, s
_SETTLES_IN = 2.0  # s; whatever has stood this long is part of the wall
_WITNESS_PERIOD = 0.5  # s between the earlier scans that are kept
_WAS_EMPTY = (0.2, 0.05)  # m that an earlier scan must have seen beyond a point, and to each side of it
_HALF_BEAM = math.radians(25)


class LaserSenses:
    blind_zone = 0.0

    def __init__(self) -> None:
        self._views: dict[str, _View] = {}
        self.walls: Floats = np.empty((0, 2))
        self.moving: Floats = np.empty((0, 2))

    @property
    def scans(self) -> list[Scan]:
        """The latest of each laser."""
        return [view.scan for view in self._views.values()]

    def observe(self, scan: Scan) -> None:
        scan = scan.denoised()
        self._views.setdefault(scan.source, _View(scan)).update(scan)
        self.walls = np.vstack([view.still[:, :2] for view in self._views.values()])
        self.moving = np.vstack([view.moving for view in self._views.values()])

    def is_sure_of(self, point: Floats) -> bool:
        return True

    def ring(self, pose: Pose) -> Floats:
        """As perfect sonars would hear it: a surface faces the robot where the range has a local minimum."""
        facing = [np.empty((0, 2))]
        for scan in self.scans:
            ranges = lengths(scan.points - pose.xy)
            lowest = minimum_filter1d(ranges, round(_HALF_BEAM / scan.increment) + 1)
            facing.append(scan.points[ranges == lowest])
        local = pose.inverse().apply(np.vstack(facing))
        in_beam = np.abs(np.arctan2(local[:, 1], local[:, 0]) - RING[:, None]) <= _HALF_BEAM
        return np.where(in_beam, lengths(local), np.inf).min(axis=1, initial=np.inf)


class _View:
    """What one laser sees, and what it saw nearby that has since left its field of view."""

    def __init__(self, scan: Scan) -> None:
        self.scan = scan
        self.still: Floats = np.empty((0, 3))  # x, y and when last seen
        self.moving: Floats = np.empty((0, 2))
        self._witnesses = deque([scan])

    def update(self, scan: Scan) -> None:
        witnesses = self._witnesses
        if scan.time - witnesses[-1].time >= _WITNESS_PERIOD:
            witnesses.append(scan)
        while scan.time - witnesses[0].time > _SETTLES_IN:
            witnesses.popleft()
        moves = np.logical_or.reduce([earlier.sees_past(scan.points, *_WAS_EMPTY) for earlier in witnesses])
        old = self.still
        seen = scan.points[~moves]
        offsets = old[:, :2] - scan.pose.xy
        kept = (lengths(offsets) < _REMEMBERED_WITHIN) & (scan.time - old[:, 2] < _REMEMBERED_FOR)
        old = old[kept & _is_unseen(scan, offsets)]
        self.scan = scan
        self.moving = scan.points[moves]
        self.still = np.vstack([old, np.column_stack([seen, np.full(len(seen), scan.time)])])


def _is_unseen(scan: Scan, offsets: Floats) -> Bools:
    """Outside the field of view, or on a beam that says nothing, as when a wall is too near to measure."""
    bearings = np.arctan2(offsets[:, 1], offsets[:, 0]) - scan.pose.yaw - scan.angle_min
    beams = ((bearings / scan.increment + 0.5) % (math.tau / scan.increment)).astype(int)
    return np.append(np.isnan(scan.ranges), True)[np.minimum(beams, len(scan.ranges))]
