"""The obstacle layer: what a sensor has hit, until it sees past it."""

import math

import numpy as np

from cornerwise_core.costmap.static import StaticLayer
from cornerwise_core.geometry import Bools, Floats, Ints, lengths
from cornerwise_core.kernels import kernel
from cornerwise_core.sensors.scan import Scan, ScanKind
from cornerwise_core.tracks import Tracks

_KIND_INDICES = {layer: number for number, layer in enumerate(ScanKind)}
_SAME_SURFACE_DEPTH = 0.02  # m; an old hit this close behind a new one is the same surface
_TRACK_MARGIN = 0.15  # m beyond a track's radius, within which a hit belongs to the track
_STATIC_AGE = 2.0  # s; a cell that has been occupied for this long is kept, even under a track


class ObstacleLayer:
    """Keeps one exact point per cell, so clearances are not rounded to the grid.

    A point is cleared when the beams on both sides of it reach past it. Ray tracing through cells would instead
    erode walls seen at a grazing angle, and leave stale points between beams.
    """

    def __init__(self, resolution: float, obstacle_range: float) -> None:
        self._resolution = resolution
        self._range = obstacle_range
        self.clear()

    def clear(self) -> None:
        self.points: Floats = np.empty((0, 2))
        self._since: Floats = np.empty(0)
        self._layers: Ints = np.empty(0, np.int64)

    def observe(self, scan: Scan, people: Tracks, walls: StaticLayer | None = None) -> None:
        """Mark and clear from one scan.

        Hits on walking people are dropped, because the planners predict those. So are hits on `walls`, which noise
        would thicken.
        """
        scan = scan.denoised()
        hits = scan.points[lengths(scan.points - scan.pose.xy) <= self._range]
        layer = _KIND_INDICES[scan.layer]
        origin = scan.pose.xy
        stays = ~scan.sees_past(self.points, -_SAME_SURFACE_DEPTH) | (self._layers != layer)
        if scan.blind_range:
            stays |= lengths(self.points - origin) < scan.blind_range
        points = np.vstack([self.points, hits])
        keep = np.concatenate([stays, np.ones(len(hits), bool)])
        since = np.concatenate([self._since, np.full(len(hits), scan.time)])
        layers = np.concatenate([self._layers, np.full(len(hits), layer)])
        chosen, since = _one_per_cell(points, layers, since, keep, self._resolution, *origin)
        points = points[chosen]
        layers = layers[chosen]
        keep = ~people.walking_at(scan.time).covers(points, _TRACK_MARGIN) | (scan.time - since > _STATIC_AGE)
        if walls:
            keep &= ~walls.explains(points, walls.grid.resolution)
        # `points` is assigned only once, because a planner's thread may be reading it.
        self.points = points[keep]
        self._since = since[keep]
        self._layers = layers[keep]

    def ages(self, time: float) -> Floats:
        """The seconds for which each point's cell has been occupied."""
        return time - self._since

    def keep(self, which: Bools) -> None:
        self.points = self.points[which]
        self._since = self._since[which]
        self._layers = self._layers[which]


@kernel
def _one_per_cell(
    points: Floats, layers: Ints, since: Floats, keep: Bools, resolution: float, x: float, y: float
) -> tuple[Ints, Floats]:
    """Of the kept points in each cell of each layer, the nearest to (x, y), with the time the cell was first filled."""
    cells = np.floor(points / resolution).astype(np.int64)
    keys = (cells[:, 0] * 2**30 + cells[:, 1]) * 4 + layers
    order = np.argsort(keys, kind="mergesort")
    chosen = np.empty(len(points), np.int64)
    filled = np.empty_like(since)
    count = 0
    nearest = earliest = math.inf
    for place, i in enumerate(order):
        squared = (points[i, 0] - x) ** 2 + (points[i, 1] - y) ** 2
        earliest = min(earliest, since[i])
        if keep[i] and squared < nearest:
            nearest = squared
            chosen[count] = i
        if place + 1 == len(order) or keys[order[place + 1]] != keys[i]:
            filled[count] = earliest
            if nearest < math.inf:
                count += 1
            nearest = earliest = math.inf
    return chosen[:count], filled[:count]
