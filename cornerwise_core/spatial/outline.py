"""Measurements of a footprint that need no costmap."""

import math

import numpy as np

from cornerwise_core.geometry import Floats
from cornerwise_core.kernels import kernel
from cornerwise_core.spatial.footprint import Footprint, point_gap


def half_width(footprint: Footprint) -> float:
    """Half of the narrowest gap (m) that the outline can pass through."""
    if not len(footprint.corners):
        return footprint.inscribed
    normals = footprint.sides[:, [3, 2]] * [1, -1]
    return float(np.ptp(normals @ footprint.corners.T, axis=1).min()) / 2


def gaps_to_points(footprint: Footprint, poses: Floats, points: Floats) -> Floats:
    """At each row of x, y, yaw, the distance (m) from the outline to the nearest point; negative if one is inside."""
    return _gaps_to_points(footprint, np.ascontiguousarray(poses, float), np.ascontiguousarray(points, float))


@kernel
def _gaps_to_points(footprint: Footprint, poses: Floats, points: Floats) -> Floats:
    gaps = np.empty(len(poses))
    for i in range(len(poses)):
        gap = math.inf
        for k in range(len(points)):
            dx = points[k, 0] - poses[i, 0]
            dy = points[k, 1] - poses[i, 1]
            if math.sqrt(dx * dx + dy * dy) - footprint.circumscribed < gap:
                gap = min(gap, point_gap(footprint, poses[i, 2], dx, dy))
        gaps[i] = gap
    return gaps
