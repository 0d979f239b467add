"""Remembers space that was just seen empty, until someone could have walked into it."""

from collections import deque
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Bools, Floats, segment_distance
from cornerwise_core.kernels import kernel
from cornerwise_core.sensors.scan import Scan, ScanArrays, passes

_VIEW_INTERVAL = 0.25  # s between the views that are kept
_HISTORY_TIME = 4.0  # s for which they are kept
_SIMULTANEOUS_TIME = 0.15  # s within which two sensors count as looking together


class _View(NamedTuple):
    scan: Scan
    entrances: Floats  # segments across which someone could enter what it saw


class FreeSpaceMemory:
    def __init__(self, walking_speed: float, person_width: float) -> None:
        self._speed = walking_speed
        self._radius = person_width / 2
        self._latest: dict[str, _View] = {}
        self._older: deque[_View] = deque()

    def add(self, scan: Scan, openings: Floats) -> None:
        sides = np.empty((0, 2)) if scan.is_full_circle else scan.pose.xy + scan.range_max * scan.directions[[0, -1]]
        view = _View(scan, np.vstack([openings, np.hstack([np.broadcast_to(scan.pose.xy, sides.shape), sides])]))
        self._latest[scan.source] = view
        self._older = deque(old for old in self._older if 0 <= scan.time - old.scan.time < _HISTORY_TIME)
        if all(scan.time - old.scan.time > _VIEW_INTERVAL for old in self._older if old.scan.source == scan.source):
            self._older.append(view)

    def rules_out(self, places: Floats, time: float) -> Bools:
        """Whether nobody can be standing at each place."""
        empty = np.zeros(len(places), bool)
        if not len(places):
            return empty
        for scan, entrances in (*self._latest.values(), *self._older):
            age = abs(time - scan.time)
            walked = self._speed * age if age > _SIMULTANEOUS_TIME else 0.0
            _rule_out(empty, places, scan.fan, entrances, walked, self._radius)
        return empty


@kernel
def _rule_out(empty: Bools, places: Floats, scan: ScanArrays, entrances: Floats, walked: float, radius: float) -> None:
    for i in range(len(places)):
        x, y = places[i, 0], places[i, 1]
        nearest = scan.range_max - np.hypot(x - scan.x, y - scan.y)
        for j in range(len(entrances)):
            nearest = min(
                nearest, segment_distance(x, y, entrances[j, 0], entrances[j, 1], entrances[j, 2], entrances[j, 3])
            )
        # Whoever was hidden had their centre at least a radius behind the entrance.
        empty[i] |= nearest + radius > walked and passes(scan, x, y, 0.0, 0.0)
