"""The obstacle layer: what the laser has hit, until it sees past it."""

import math

import numpy as np

from cornerwise_core.geometry import Bools, Floats, lengths
from cornerwise_core.kernels import kernel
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
        self.points, self._since = _one_per_cell(points, since, keep, self._resolution, *scan.pose.xy)
        if len(walking := people.walking_at(scan.time)):
            self.keep(~walking.covers(self.points, _ON_A_PERSON) | (scan.time - self._since > _SETTLED))

    def keep(self, which: Bools) -> None:
        self.points, self._since = self.points[which], self._since[which]


@kernel
def _one_per_cell(
    points: Floats, since: Floats, keep: Bools, resolution: float, x: float, y: float
) -> tuple[Floats, Floats]:
    """Of the kept points in each cell, the nearest to the robot at (x, y), with the time the cell was first filled."""
    keys = np.floor(points[:, 0] / resolution).astype(np.int64) * 2**32 + np.floor(points[:, 1] / resolution).astype(
        np.int64
    )
    order = np.argsort(keys, kind="mergesort")
    chosen, filled, count = np.empty_like(points), np.empty_like(since), 0
    nearest = earliest = math.inf
    for place, i in enumerate(order):
        squared, earliest = (points[i, 0] - x) ** 2 + (points[i, 1] - y) ** 2, min(earliest, since[i])
        if keep[i] and squared < nearest:
            nearest, chosen[count, 0], chosen[count, 1] = squared, points[i, 0], points[i, 1]
        if place + 1 == len(order) or keys[order[place + 1]] != keys[i]:
            filled[count] = earliest
            count += nearest < math.inf
            nearest = earliest = math.inf
    return chosen[:count], filled[:count]
