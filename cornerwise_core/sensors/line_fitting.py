"""Fits line segments to the points of a scan (Ando, section 7.2.1)."""

import math

import numpy as np

from cornerwise_core.geometry import Floats
from cornerwise_core.kernels import inlined, kernel

_MAX_GAP = 0.35  # m between neighbouring points of one segment
_FIT_TOLERANCE = 0.05  # m
_MIN_POINTS = 4


def fit_segments(
    points: Floats, gap: float = _MAX_GAP, tolerance: float = _FIT_TOLERANCE, min_points: int = _MIN_POINTS
) -> Floats:
    """Rows of x1, y1, x2, y2, in the order of the points.

    The points are split wherever two neighbours are over `gap` apart. Each run is then split until all of it lies
    within `tolerance` of its least-squares line. Runs of under `min_points` points are dropped.
    """
    return _fit(np.ascontiguousarray(points, float), float(gap), float(tolerance), max(min_points, 2))


@kernel
def _fit(points: Floats, gap: float, tolerance: float, min_points: int) -> Floats:
    segments = np.empty((len(points), 4))
    found = 0
    first = 0
    for last in range(len(points)):
        if last + 1 < len(points) and _distance(points, last, last + 1) <= gap:
            continue
        runs = [(first, last)]
        before = (-1, -1)
        while runs:
            low, high = runs.pop()
            if high - low + 1 < min_points:
                continue
            if before[1] == low and _least_squares(points, before[0], high, segments[found]) <= tolerance:
                segments[found - 1] = segments[found]  # a split had cut a straight wall
                before = (before[0], high)
            elif _least_squares(points, low, high, segments[found]) <= tolerance:
                found += 1
                before = (low, high)
            else:
                corner = _farthest_from_chord(points, low, high)
                runs.append((corner, high))
                runs.append((low, corner))
        first = last + 1
    return segments[:found]


@inlined
def _distance(points: Floats, a: int, b: int) -> float:
    return math.hypot(points[a, 0] - points[b, 0], points[a, 1] - points[b, 1])


@kernel
def _least_squares(points: Floats, low: int, high: int, segment: Floats) -> float:
    """Fills in `segment`, and returns the greatest distance of a point from it."""
    x, y = points[low : high + 1, 0].mean(), points[low : high + 1, 1].mean()
    spread = 0.0
    skew = 0.0
    for i in range(low, high + 1):
        dx, dy = points[i, 0] - x, points[i, 1] - y
        spread = spread + dx * dx - dy * dy
        skew = skew + 2 * dx * dy
    angle = math.atan2(skew, spread) / 2
    c, s = math.cos(angle), math.sin(angle)
    for column, end in ((0, low), (2, high)):
        along = (points[end, 0] - x) * c + (points[end, 1] - y) * s
        segment[column] = x + along * c
        segment[column + 1] = y + along * s
    worst = 0.0
    for i in range(low, high + 1):
        worst = max(worst, abs((points[i, 1] - y) * c - (points[i, 0] - x) * s))
    return worst


@kernel
def _farthest_from_chord(points: Floats, low: int, high: int) -> int:
    """The thesis splits at the point farthest from the fitted line, which at a corner is often an end of the run."""
    dx, dy = points[high, 0] - points[low, 0], points[high, 1] - points[low, 1]
    farthest = -1.0
    corner = low + 1
    for i in range(low + 1, high):
        offset = abs((points[i, 1] - points[low, 1]) * dx - (points[i, 0] - points[low, 0]) * dy)
        if offset > farthest:
            farthest = offset
            corner = i
    return corner
