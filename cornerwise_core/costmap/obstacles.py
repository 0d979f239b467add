"""The obstacle layer: what the laser has hit, until it sees past it."""

import numpy as np

from cornerwise_core.geometry import Bools, Floats, Ints, lengths
from cornerwise_core.scan import Scan
from cornerwise_core.tracks import Tracks

_REPLACED_WITHIN = 0.02  # m; an old hit this close behind a new one is the same surface
_ON_A_PERSON = 0.15  # m beyond a track's radius
_SETTLED = 2.0  # s; what has filled a cell for this long stays, whoever walks by


class ObstacleLayer:
    """Keeps one exact point per cell, so clearances are not rounded to the grid.

    A point goes when the beams on both sides of it pass it. Unlike clearing the cells along each ray, that neither
    erodes walls seen at a grazing angle nor leaves ghosts between beams.
    """

    def __init__(self, resolution: float, obstacle_range: float) -> None:
        self._resolution, self._range = resolution, obstacle_range
        self.clear()

    def clear(self) -> None:
        self.points: Floats = np.empty((0, 2))
        self._since: Floats = np.empty(0)

    def observe(self, scan: Scan, people: Tracks) -> None:
        """Hits on walking people are dropped: the planners predict those instead."""
        scan = scan.denoised()
        hits = scan.points[lengths(scan.points - scan.pose.xy) <= self._range]
        points = np.vstack([self.points, hits])
        since = np.concatenate([self._since, np.full(len(hits), scan.time)])
        keep = np.concatenate([~scan.sees_past(self.points, -_REPLACED_WITHIN), np.ones(len(hits), bool)])

        _, cell = np.unique(self._keys(points), return_inverse=True)
        first_filled = np.full(len(points), np.inf)
        np.minimum.at(first_filled, cell, since)
        # Of the points in one cell, the one nearest to the robot is the one it could touch.
        order = np.flatnonzero(keep)
        order = order[np.lexsort((lengths(points[order] - scan.pose.xy), cell[order]))]
        chosen = order[np.diff(cell[order], prepend=-1) != 0]
        self.points, self._since = points[chosen], first_filled[cell[chosen]]

        if len(walking := people.walking_at(scan.time)):
            self.keep(~walking.covers(self.points, _ON_A_PERSON) | (scan.time - self._since > _SETTLED))

    def keep(self, which: Bools) -> None:
        self.points, self._since = self.points[which], self._since[which]

    def _keys(self, points: Floats) -> Ints:
        cells = np.floor(points / self._resolution).astype(np.int64)
        return (cells[:, 0] << 32) + cells[:, 1]
