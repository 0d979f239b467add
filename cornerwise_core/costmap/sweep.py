"""The gap between the true footprint and sensed obstacles, along whole trajectories."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.costmap.layered import Costmap
from cornerwise_core.footprint import PROBE_SPACING, Footprint, polygon_gap
from cornerwise_core.geometry import Floats, Ints
from cornerwise_core.kernels import inlined, kernel

_EXACT_WITHIN = 0.3  # m; farther off, the circle round a polygon stands in for it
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
    """Negative in contact. Far from everything it is only a lower bound."""
    dx, dy = nearest_obstacle(field, x, y)
    distance = math.sqrt(dx * dx + dy * dy)
    if len(footprint.corners) == 0 or distance >= min(field.reach, footprint.circumscribed + _EXACT_WITHIN):
        return min(distance, field.reach) - footprint.circumscribed
    return _outline_gap(field, footprint, x, y, yaw, dx, dy)


@inlined
def _outline_gap(
    field: ObstacleField, footprint: Footprint, x: float, y: float, yaw: float, dx: float, dy: float
) -> float:
    """Starts from the obstacle nearest the centre, at (dx, dy), and then looks from probes round the outline."""
    c, s = math.cos(yaw), math.sin(yaw)
    gap = min(polygon_gap(footprint.sides, c * dx + s * dy, c * dy - s * dx), field.reach - footprint.circumscribed)
    probe = 0
    while probe < len(footprint.probes):
        px, py = footprint.probes[probe, 0], footprint.probes[probe, 1]
        dx, dy = nearest_obstacle(field, x + c * px - s * py, y + s * px + c * py)
        spare = min(math.sqrt(dx * dx + dy * dy), field.reach) - gap
        if spare < PROBE_SPACING:
            gap = min(gap, polygon_gap(footprint.sides, px + c * dx + s * dy, py + c * dy - s * dx))
        probe += max(int(spare / PROBE_SPACING), 1)  # the probes skipped cannot be nearer than the best so far
    return gap


@kernel
def swept_gaps(field: ObstacleField, footprint: Footprint, poses: Floats, margin: float) -> Floats:
    """The gap at each of poses [trajectory, step, x y yaw].

    Where a trajectory comes closer than `least_allowed`, at a pose or between two, that gap stands from there on.
    """
    gaps = np.empty(poses.shape[:2])
    swing = footprint.circumscribed if len(footprint.corners) else 0.0
    for i in range(len(poses)):
        gap = gaps[i, 0] = gap_at(field, footprint, poses[i, 0, 0], poses[i, 0, 1], poses[i, 0, 2])
        floor = least_allowed(gap, margin)
        for step in range(1, poses.shape[1]):
            x, y, yaw = poses[i, step - 1, 0], poses[i, step - 1, 1], poses[i, step - 1, 2]
            dx, dy, turn = poses[i, step, 0] - x, poses[i, step, 1] - y, poses[i, step, 2] - yaw
            moved = math.sqrt(dx * dx + dy * dy) + swing * abs(turn)
            if gap >= floor and moved > 0:
                before, gap = gap, gap_at(field, footprint, x + dx, y + dy, yaw + turn)
                # A gap shrinks no faster than the robot moves, so only what neither end vouches for is checked.
                done = max(before - floor, _SWEEP_STEP)
                while gap >= floor and done < moved - (gap - floor):
                    share = done / moved
                    between = gap_at(field, footprint, x + share * dx, y + share * dy, yaw + share * turn)
                    done += max(between - floor, _SWEEP_STEP)
                    gap = between if between < floor else gap
            gaps[i, step] = gap
    return gaps


@inlined
def least_allowed(gap_now: float, margin: float) -> float:
    """A robot that is already too close may still move, as long as it gets no closer."""
    return min(gap_now, margin) - 1e-9
