"""Person-sized clusters in one scan."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Floats, lengths
from cornerwise_core.kernels import kernel
from cornerwise_core.scan import Scan

_JOIN = 0.12  # m between neighbouring hits on one body, beyond the spacing of the beams
_FEWEST_HITS = 3
_LEAST_RADIUS = 0.2  # m


class Detection(NamedTuple):
    centre: Floats
    radius: float
    points: Floats


def detect(scan: Scan, max_width: float) -> list[Detection]:
    points = scan.points
    if len(points) < _FEWEST_HITS:
        return []
    spacing = scan.increment * lengths(points - scan.pose.xy)
    # Comparing the first hit with the last keeps someone on the seam of a full circle in one piece.
    starts = np.flatnonzero(lengths(points - np.roll(points, 1, axis=0)) > _JOIN + 2 * spacing)
    if not len(starts):
        return []
    points, starts = np.roll(points, -starts[0], axis=0), starts - starts[0]
    ends = np.append(starts[1:], len(points))
    widths = lengths(points[ends - 1] - points[starts])
    detections = []
    for index in np.flatnonzero((ends - starts >= _FEWEST_HITS) & (widths <= max_width)):
        hits, radius = points[starts[index] : ends[index]], max(float(widths[index]) / 2, _LEAST_RADIUS)
        x, y, extent = _fit_disc(hits, radius, scan.pose.x, scan.pose.y)
        if extent <= max_width:
            detections.append(Detection(np.array([x, y]), radius, hits))
    return detections


@kernel
def _fit_disc(points: Floats, radius: float, from_x: float, from_y: float) -> tuple[float, float, float]:
    """The centre of a disc of known radius whose near side the points lie on, and the distance to the farthest.

    Unlike the points' mean, that centre stays put while the person goes behind something.
    """
    x, y = points[:, 0].mean(), points[:, 1].mean()
    back = 0.75 * radius / max(math.hypot(x - from_x, y - from_y), 1e-6)
    x, y = x + back * (x - from_x), y + back * (y - from_y)
    farthest = 0.0
    for _ in range(12):
        shift_x = shift_y = farthest = 0.0
        for i in range(len(points)):
            dx, dy = points[i, 0] - x, points[i, 1] - y
            distance = max(math.sqrt(dx * dx + dy * dy), 1e-6)
            shift_x, shift_y = shift_x + dx * (1 - radius / distance), shift_y + dy * (1 - radius / distance)
            farthest = max(farthest, distance)
        x, y = x + shift_x / len(points), y + shift_y / len(points)
    return x, y, farthest
