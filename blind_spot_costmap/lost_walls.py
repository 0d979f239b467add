"""Puts back the walls that a laser has just seen and now misses, so that a hole in a scan is no doorway."""

from collections import deque
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Floats
from cornerwise_core.sensors.correction.comparison import project, wall_points
from cornerwise_core.sensors.scan import Scan

_VIEW_INTERVAL = 0.3  # s between the views that are kept
_HISTORY_TIME = 2.0  # s; a door that opens on empty space is taken for a wall for this long


class _View(NamedTuple):
    time: float
    walls: Floats
    loses_beams: bool


class LostWalls:
    """For one laser."""

    def __init__(self) -> None:
        self._views: deque[_View] = deque()

    @property
    def loses_beams(self) -> bool:
        """Whether any recent scan had holes in its surfaces."""
        return any(view.loses_beams for view in self._views)

    def restored(self, scan: Scan) -> Scan:
        """Remember the scan's walls, and give it with remembered walls on the beams that have no hit."""
        views = self._views
        while views and not 0 <= scan.time - views[0].time < _HISTORY_TIME:
            views.popleft()
        if not views or scan.time - views[-1].time > _VIEW_INTERVAL:
            views.append(_View(scan.time, wall_points(scan), scan.loses_beams))
        if not self.loses_beams:
            return scan
        expected = project(np.vstack([view.walls for view in views]), scan)
        is_lost = ~np.isfinite(scan.ranges[expected.beams])
        ranges = scan.ranges.copy()
        np.fmin.at(ranges, expected.beams[is_lost], expected.ranges[is_lost])
        return replace(scan, ranges=ranges)
