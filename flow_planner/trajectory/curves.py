"""Routes as curves with continuous curvature, and how a robot that is not quite on one joins it."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline

from cornerwise_core.geometry import Floats, lengths, wrap
from cornerwise_core.spatial.path import Path
from flow_planner.smoothing import SPACING
from flow_planner.trajectory.spline import Motion

CUSP_ANGLE = 1.75  # rad; at a sharper corner the robot stops and turns
_MAX_MERGE_ANGLE_AT_REST = 0.3  # rad between the heading and a route that is joined without turning on the spot
_MAX_MERGE_ANGLE_MOVING = 1.7  # rad
_MAX_CURVATURE = 4.0  # 1/m; a tighter arc counts as turning on the spot
_DUPLICATE_DISTANCE = 1e-4  # m between points that count as one
_MIN_MERGE_LENGTH = 1.0  # m; the nominal length of a merge is the greatest of this and the next two
_MERGE_TIME = 3  # s at the present speed
_MERGE_OFFSET_FACTOR = 4  # times the distance to the route's start
_MERGE_LENGTH_FACTORS = (1.5, 0.8, 0.4)  # times the nominal length, tried in turn
_MIN_MERGE_POINTS = 8


def curve_through(points: Floats, heading: float | None = None) -> CubicSpline:
    """A cubic spline through the points, as a function of distance along them. It leaves along `heading`."""
    ends = "natural" if heading is None else ((1, [math.cos(heading), math.sin(heading)]), "not-a-knot")
    return CubicSpline(Path(points).distances, points, bc_type=ends)


def split_at_cusps(points: Floats) -> list[Floats]:
    """The stretches that can be driven without turning on the spot. Repeated points are dropped."""
    _, distinct = np.unique(np.floor(Path(points).distances / _DUPLICATE_DISTANCE + 0.5), return_index=True)
    points = points[distinct]
    steps = np.diff(points @ [1, 1j])
    bounds = [0, *(np.flatnonzero(np.abs(np.angle(steps[1:] / steps[:-1])) > CUSP_ANGLE) + 1), len(steps)]
    return [points[first : last + 1] for first, last in pairwise(bounds) if last > first]


def merges(start: Motion, route: Floats) -> Iterator[tuple[Floats, int]]:
    """Routes that leave with the robot's heading and curvature, gentlest first, and how many points are new in each."""
    dx, dy = route[1] - route[0]
    speed, turn_rate = start.velocity
    if abs(wrap(math.atan2(dy, dx) - start.pose.yaw)) > (
        _MAX_MERGE_ANGLE_MOVING if speed else _MAX_MERGE_ANGLE_AT_REST
    ):
        return
    if speed and abs(turn_rate) > _MAX_CURVATURE * speed:
        return
    curve = curve_through(route)
    ahead, left = start.pose.rotate(np.eye(2))
    bend = left * turn_rate / speed if speed else curve(0, 2)
    errors = np.array([start.pose.xy - route[0], ahead - curve(0, 1), bend - curve(0, 2)])
    nominal = max(_MIN_MERGE_LENGTH, _MERGE_TIME * speed, _MERGE_OFFSET_FACTOR * float(lengths(errors[0])))
    for length in sorted({min(factor * nominal, curve.x[-1]) for factor in _MERGE_LENGTH_FACTORS}, reverse=True):
        later = curve.x > length + SPACING / 4
        along = np.linspace(
            0, length if later.any() else curve.x[-1], max(math.ceil(2 * length / SPACING), _MIN_MERGE_POINTS)
        )
        u = along / along[-1]
        # Quintics that each carry one of the three errors, and fade with two derivatives.
        weights = (1 - u) ** 3 * np.array([1 + 3 * u + 6 * u**2, along * (1 + 3 * u), along**2 / 2])
        old = curve(along)
        new = old + weights.T @ errors
        if _peak_curvature(new) <= _peak_curvature(old) + _MAX_CURVATURE:
            yield np.vstack([new, route[later]]), len(along)


def _peak_curvature(points: Floats) -> float:
    """In 1/m."""
    steps = np.diff(points @ [1, 1j]) + 1e-12
    return float(np.abs(np.angle(steps[1:] / steps[:-1]) / steps[1:]).max())
