"""Takes the bends out of a route, except where that would bring it closer to an obstacle."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.linalg import solveh_banded

from cornerwise_core.geometry import Bools, Floats
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.spatial.path import Path
from flow_planner.cost.cost_grid import CLEARANCE_TOLERANCE, CostGrid, clearance_at, clearances

SPACING = 0.05  # m between the points of a finished route
_KEPT_CLEARANCE_FRACTION = 0.8  # of the spare clearance beside a route, which smoothing must leave
_MAX_ITERATIONS = 24  # of the least-squares solve
_PINNED_WEIGHT = 1e12  # of a point that must not move; the others start at 1
_CLIMB_STEP = 0.125  # cells
_WEIGHT_GROWTH = 4  # factor on a point's weight each time it is rejected
_MIN_CLIMB_SLOPE = 0.5  # m of clearance gained per m moved
_CLIMB_DIRECTIONS = 8  # tried at each step
_EXTRA_CLEARANCE_DIVISOR = 4  # the extra clearance sought is at most `min_clearance` over this


def spacing_on(costs: CostGrid) -> float:
    """The spacing of route points, in cells. No obstacle fits between two points that both have clearance."""
    return min(SPACING, costs.min_clearance) / costs.resolution


def smooth(costs: CostGrid, legs: Sequence[Floats], scale: float) -> Floats:
    """One curve through the ends of all the legs, in cells. Bends shorter than `scale` metres are removed."""
    spacing = spacing_on(costs)
    sampled = [Path(leg).sample(spacing) for leg in legs]
    points = np.vstack([sampled[0], *(leg[1:] for leg in sampled[1:])])
    joints = [0, *np.cumsum([len(leg) - 1 for leg in sampled]).tolist()]
    ends = points[joints]
    points = push_off_walls(costs, points, 1)
    points[joints] = ends
    before = _clearances_along(costs, points)
    spare_clearance = np.minimum(before - costs.min_clearance, costs.wall_reach)
    required = np.minimum(
        before - CLEARANCE_TOLERANCE, costs.min_clearance + _KEPT_CLEARANCE_FRACTION * spare_clearance
    )
    stiffness = scale / (spacing * costs.resolution)
    return fair(points, stiffness, lambda faired: _clearances_along(costs, faired) < required, joints)


def _clearances_along(costs: CostGrid, points: Floats) -> Floats:
    """The least clearance at each point and half-way to its neighbours, as smoothing can move points apart."""
    found = clearances(costs, points)
    between = clearances(costs, (points[1:] + points[:-1]) / 2)
    found[1:] = np.minimum(found[1:], between)
    found[:-1] = np.minimum(found[:-1], between)
    return found


def fair(points: Floats, stiffness: float, rejects: Callable[[Floats], Bools], pins: Sequence[int] = ()) -> Floats:
    """Smooth by least squares on distance from the points plus bending.

    `stiffness` is the length, in points, of the bends that are removed. A point that `rejects` flags gets more weight,
    until it passes. The ends and the `pins` do not move.
    """
    if len(points) < 3:
        return points
    bending = np.zeros((3, len(points)))  # the diagonals of D'D, where D takes second differences
    for diagonal, products in zip(bending, ([1, 4, 1], [-2, -2], [1]), strict=True):
        values = np.convolve(np.ones(len(points) - 2), products)
        diagonal[: len(values)] = values * stiffness**4
    weights = np.ones(len(points))
    offsets = points - points[0]
    weights[[0, *pins, -1]] = _PINNED_WEIGHT
    for _ in range(_MAX_ITERATIONS):
        matrix = np.vstack([bending[0] + weights, bending[1:]])
        solved = solveh_banded(matrix, weights[:, None] * offsets, lower=True, check_finite=False)
        faired = points[0] + np.ascontiguousarray(solved)
        rejected = rejects(faired)
        if not rejected.any():
            return faired
        weights[rejected] *= _WEIGHT_GROWTH
    return np.where(rejected[:, None], points, faired)


@kernel
def push_off_walls(costs: CostGrid, points: Floats, max_cells: int) -> Floats:
    """Move each point that lacks clearance away from obstacles, by up to about `max_cells`."""
    moved = points.copy()
    steps = int(max_cells / _CLIMB_STEP)
    extra = min(costs.resolution, costs.min_clearance / _EXTRA_CLEARANCE_DIVISOR)
    for i in range(len(points)):
        before = max(i - 2, 0)
        after = min(i + 2, len(points) - 1)
        sideways = math.atan2(points[after, 0] - points[before, 0], points[before, 1] - points[after, 1])
        x, y = _climb(costs, points[i, 0], points[i, 1], costs.min_clearance, sideways, _CLIMB_DIRECTIONS, steps)
        # Extra clearance is sought only sideways, or the points would slide out of every doorway.
        moved[i, 0], moved[i, 1] = _climb(costs, x, y, costs.min_clearance + extra, sideways, 2, steps)
    return moved


@inlined
def _climb(
    costs: CostGrid, x: float, y: float, target: float, first_angle: float, directions: int, steps: int
) -> tuple[float, float]:
    """Step in the best of several evenly spread `directions` until the clearance reaches `target` (m)."""
    best = clearance_at(costs, x, y)
    for _ in range(steps):
        if best >= target:
            break
        from_x, from_y = x, y
        # A gentle slope runs along a wall, not away from it, and would part the point from its neighbours.
        threshold = best + _MIN_CLIMB_SLOPE * _CLIMB_STEP * costs.resolution
        for direction in range(directions):
            angle = first_angle + math.tau * direction / directions
            to_x, to_y = from_x + _CLIMB_STEP * math.cos(angle), from_y + _CLIMB_STEP * math.sin(angle)
            clearance = clearance_at(costs, to_x, to_y)
            if clearance > max(best, threshold):
                best = clearance
                x, y = to_x, to_y
        if x == from_x and y == from_y:
            break
    return x, y
