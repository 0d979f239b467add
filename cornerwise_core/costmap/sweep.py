"""The gap between the true footprint and sensed obstacles, along whole trajectories."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.costmap.layered import Costmap
from cornerwise_core.geometry import Floats, Ints
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.spatial.footprint import PROBE_SPACING, Footprint, polygon_gap

_EXACT_GAP_RANGE = 0.3  # m; for a larger gap, a lower bound is enough
_SWEEP_STEP = 0.03  # m that any part of the robot may move between checks, close to an obstacle
_HALF_DIAGONAL = 0.71  # of a cell, in cells, rounded up


class ObstacleField(NamedTuple):
    """A costmap window with no rotation, in the form that kernels take."""

    left: float
    bottom: float
    cells_per_metre: float
    reach: float
    clearance: Floats
    nearest: Ints
    points: Floats

    @classmethod
    def of(cls, costmap: Costmap) -> ObstacleField:
        x, y, _ = costmap.grid.origin
        layers = (costmap.clearance, costmap.nearest, costmap.points)
        return cls(x, y, 1 / costmap.grid.resolution, costmap.reach, *layers)


@inlined
def _cell(field: ObstacleField, x: float, y: float, shift: float) -> tuple[np.uint64, np.uint64]:
    """The row and column of a point; never the last. Unsigned, so that Numba skips its test for a negative index."""
    rows, columns = field.nearest.shape
    row = min(max((y - field.bottom) * field.cells_per_metre - shift, 0.0), rows - 2.0)
    column = min(max((x - field.left) * field.cells_per_metre - shift, 0.0), columns - 2.0)
    return np.uint64(row), np.uint64(column)


@inlined
def clearance_at(field: ObstacleField, x: float, y: float) -> float:
    """A quick lower bound on the distance to the nearest sensed point."""
    return min(field.clearance[_cell(field, x, y, 0.0)], field.reach) - _HALF_DIAGONAL / field.cells_per_metre


@inlined
def nearest_obstacle(field: ObstacleField, x: float, y: float) -> tuple[float, float]:
    """The offset to the nearest sensed point: the best of the four cells round (x, y)."""
    row, column = _cell(field, x, y, 0.5)
    best = math.inf
    best_dx = 0.0
    best_dy = 0.0
    for corner in range(4):
        index = np.uint32(field.nearest[row + np.uint64(corner // 2), column + np.uint64(corner % 2)])
        dx, dy = field.points[index, 0] - x, field.points[index, 1] - y
        nearer = dx * dx + dy * dy < best
        best = min(dx * dx + dy * dy, best)
        best_dx = dx if nearer else best_dx
        best_dy = dy if nearer else best_dy
    return best_dx, best_dy


@inlined
def gap_at(field: ObstacleField, footprint: Footprint, x: float, y: float, yaw: float) -> float:
    """Negative in contact. Far from everything it is only a lower bound."""
    at_least = clearance_at(field, x, y) - footprint.circumscribed
    if at_least >= _EXACT_GAP_RANGE:
        return at_least
    dx, dy = nearest_obstacle(field, x, y)
    if len(footprint.corners) == 0:
        return min(math.sqrt(dx * dx + dy * dy), field.reach) - footprint.circumscribed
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

    If a trajectory comes closer than `least_allowed`, at a pose or between two, all later steps keep that gap.
    """
    count, steps = poses.shape[:2]
    gaps = np.empty((steps, count))
    floors = np.empty(count)
    swing = footprint.circumscribed if len(footprint.corners) else 0.0
    for i in range(count):
        gaps[0, i] = gap_at(field, footprint, poses[i, 0, 0], poses[i, 0, 1], poses[i, 0, 2])
        floors[i] = least_allowed(gaps[0, i], margin)
    for step in range(1, steps):
        for i in range(count):
            gap = gaps[step - 1, i]
            floor = floors[i]
            x, y, yaw = poses[i, step - 1, 0], poses[i, step - 1, 1], poses[i, step - 1, 2]
            dx = poses[i, step, 0] - x
            dy = poses[i, step, 1] - y
            turn = poses[i, step, 2] - yaw
            moved = math.sqrt(dx * dx + dy * dy) + swing * abs(turn)
            if gap >= floor and moved > 0:
                before = gap
                gap = gap_at(field, footprint, x + dx, y + dy, yaw + turn)
                # A gap shrinks no faster than the robot moves, so the parts near each end need no check.
                done = max(before - floor, _SWEEP_STEP)
                if gap >= floor and done < moved - (gap - floor):
                    gap = _gap_between_poses(field, footprint, (x, y, yaw), (dx, dy, turn), moved, done, gap, floor)
            gaps[step, i] = gap
    return gaps.T


@inlined
def _gap_between_poses(
    field: ObstacleField,
    footprint: Footprint,
    start: tuple[float, float, float],
    move: tuple[float, float, float],
    moved: float,
    done: float,
    gap: float,
    floor: float,
) -> float:
    """The first gap under `floor` in the rest of a move, or else `gap`, the one at its end."""
    while done < moved - (gap - floor):
        fraction = done / moved
        x, y, yaw = start[0] + fraction * move[0], start[1] + fraction * move[1], start[2] + fraction * move[2]
        here = gap_at(field, footprint, x, y, yaw)
        if here < floor:
            return here
        done += max(here - floor, _SWEEP_STEP)
    return gap


@inlined
def least_allowed(gap_now: float, margin: float) -> float:
    """A robot that is already too close may still move, as long as it gets no closer."""
    return min(gap_now, margin) - 1e-9
