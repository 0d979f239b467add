"""The gap between the true footprint and sensed obstacles, along whole trajectories."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.costmap.layered import Costmap
from cornerwise_core.footprint import PROBE_SPACING, Footprint, polygon_gap
from cornerwise_core.geometry import Floats, Ints
from cornerwise_core.kernels import inlined, kernel

_SWEEP_STEP = 0.03  # m that any part of the robot may move between checks, close to an obstacle


class ObstacleField(NamedTuple):
    """A costmap window with no rotation, in the form that kernels take."""

    left: float
    bottom: float
    resolution: float
    reach: float
    nearest: Ints
    points: Floats

    @classmethod
    def of(cls, costmap: Costmap) -> ObstacleField:
        grid = costmap.grid
        return cls(grid.origin.x, grid.origin.y, grid.resolution, costmap.reach, costmap.nearest, costmap.points)


@inlined
def nearest_obstacle(field: ObstacleField, x: float, y: float) -> tuple[float, float]:
    """The offset to the nearest sensed point: the best of the four cells round (x, y)."""
    rows, columns = field.nearest.shape
    row = min(max(int((y - field.bottom) / field.resolution - 0.5), 0), rows - 2)
    column = min(max(int((x - field.left) / field.resolution - 0.5), 0), columns - 2)
    best, best_dx, best_dy = math.inf, 0.0, 0.0
    for corner in range(4):
        index = field.nearest[row + corner // 2, column + corner % 2]
        dx, dy = field.points[index, 0] - x, field.points[index, 1] - y
        if dx * dx + dy * dy < best:
            best, best_dx, best_dy = dx * dx + dy * dy, dx, dy
    return best_dx, best_dy


@inlined
def gap_at(field: ObstacleField, footprint: Footprint, x: float, y: float, yaw: float) -> float:
    """Negative in contact, and capped where the costmap stops looking."""
    dx, dy = nearest_obstacle(field, x, y)
    distance = math.sqrt(dx * dx + dy * dy)
    if len(footprint.corners) == 0 or distance >= field.reach:
        return min(distance, field.reach) - footprint.circumscribed
    return _outline_gap(field, footprint, x, y, yaw, dx, dy)


@kernel
def _outline_gap(
    field: ObstacleField, footprint: Footprint, x: float, y: float, yaw: float, dx: float, dy: float
) -> float:
    """Starts from the obstacle nearest the centre, at (dx, dy), and then looks from probes round the outline."""
    c, s = math.cos(yaw), math.sin(yaw)
    gap = min(polygon_gap(footprint.corners, c * dx + s * dy, c * dy - s * dx), field.reach - footprint.circumscribed)
    probe = 0
    while probe < len(footprint.probes):
        px, py = footprint.probes[probe, 0], footprint.probes[probe, 1]
        dx, dy = nearest_obstacle(field, x + c * px - s * py, y + s * px + c * py)
        spare = min(math.sqrt(dx * dx + dy * dy), field.reach) - gap
        if spare < PROBE_SPACING:
            gap = min(gap, polygon_gap(footprint.corners, px + c * dx + s * dy, py + c * dy - s * dx))
        probe += max(int(spare / PROBE_SPACING), 1)  # the probes skipped cannot be nearer than the best so far
    return gap


@kernel
def swept_gaps(field: ObstacleField, footprint: Footprint, poses: Floats) -> Floats:
    """For poses [trajectory, step, x y yaw], the gap at each pose or, where it is tight, the least on the way."""
    gaps = np.empty(poses.shape[:2])
    swing = footprint.circumscribed if len(footprint.corners) else 0.0
    for i in range(len(poses)):
        gap = gaps[i, 0] = gap_at(field, footprint, poses[i, 0, 0], poses[i, 0, 1], poses[i, 0, 2])
        for step in range(1, poses.shape[1]):
            x, y, yaw = poses[i, step, 0], poses[i, step, 1], poses[i, step, 2]
            dx, dy, turn = poses[i, step - 1, 0] - x, poses[i, step - 1, 1] - y, poses[i, step - 1, 2] - yaw
            if gap > 0 or gaps[i, 0] <= 0:  # nothing after a contact matters
                gap = gap_at(field, footprint, x, y, yaw)
                moved = math.sqrt(dx * dx + dy * dy) + swing * abs(turn)
                if gap < moved:
                    checks = math.ceil(moved / _SWEEP_STEP)
                    for k in range(1, checks):
                        share = k / checks
                        gap = min(gap, gap_at(field, footprint, x + share * dx, y + share * dy, yaw + share * turn))
            gaps[i, step] = gap
    return gaps
