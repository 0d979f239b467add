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

SHARP = 1.75  # rad; at a sharper corner the robot stops and turns
_WIDEST_FROM_REST, _WIDEST_MOVING = 0.3, 1.7  # rad between the heading and a route that is joined without a turn
_TIGHTEST = 4.0  # 1/m; a robot on a tighter arc is as good as turning on the spot
_SAME_PLACE = 1e-4  # m


def curve_through(points: Floats, heading: float | None = None) -> CubicSpline:
    """By distance along the points."""
    ends = "natural" if heading is None else ((1, [math.cos(heading), math.sin(heading)]), "not-a-knot")
    return CubicSpline(Path(points).distances, points, bc_type=ends)


def split_at_cusps(points: Floats) -> list[Floats]:
    """The stretches that can be driven without turning on the spot. Repeated points are dropped."""
    _, distinct = np.unique(np.floor(Path(points).distances / _SAME_PLACE + 0.5), return_index=True)
    points = points[distinct]
    steps = np.diff(points @ [1, 1j])
    bounds = [0, *(np.flatnonzero(np.abs(np.angle(steps[1:] / steps[:-1])) > SHARP) + 1), len(steps)]
    return [points[first : last + 1] for first, last in pairwise(bounds) if last > first]


def merges(start: Motion, route: Floats) -> Iterator[tuple[Floats, int]]:
    """Routes that leave with the robot's heading and curvature, gentlest first, and how many points are new in each."""
    (dx, dy) = route[1] - route[0]
    (speed, turn_rate) = start.velocity
    if abs(wrap(math.atan2(dy, dx) - start.pose.yaw)) > (_WIDEST_MOVING if speed else _WIDEST_FROM_REST):
        return
    if speed and abs(turn_rate) > _TIGHTEST * speed:
        return
    curve = curve_through(route)
    (ahead, left) = start.pose.rotate(np.eye(2))
    bend = left * turn_rate / speed if speed else curve(0, 2)
    gaps = np.array([start.pose.xy - route[0], ahead - curve(0, 1), bend - curve(0, 2)])
    natural = max(1.0, 3 * speed, 4 * float(lengths(gaps[0])))
    for length in sorted({min(share * natural, curve.x[-1]) for share in (1.5, 0.8, 0.4)}, reverse=True):
        later = curve.x > length + SPACING / 4
        along = np.linspace(0, length if later.any() else curve.x[-1], max(math.ceil(2 * length / SPACING), 8))
        share = along / along[-1]
        # Quintics that each carry one of the three gaps, and fade with two derivatives.
        weights = (1 - share) ** 3 * np.array([1 + 3 * share + 6 * share**2, along * (1 + 3 * share), along**2 / 2])
        old = curve(along)
        new = old + weights.T @ gaps
        if _sharpest(new) <= _sharpest(old) + _TIGHTEST:
            yield np.vstack([new, route[later]]), len(along)


def _sharpest(points: Floats) -> float:
    """The greatest curvature."""
    steps = np.diff(points @ [1, 1j]) + 1e-12
    return float(np.abs(np.angle(steps[1:] / steps[:-1]) / steps[1:]).max())
