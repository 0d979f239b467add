"""Ray casting against segments and discs."""

import math

import numpy as np

from cornerwise_core.geometry import Floats, segment_distance, wrap
from cornerwise_core.kernels import kernel
from cornerwise_sim.shapes import DISC_BOTTOM, DISC_RADIUS, DISC_TOP, SEGMENT_BOTTOM, SEGMENT_TOP


@kernel
def cast(
    x: float,
    y: float,
    first: float,
    increment: float,
    beams: int,
    reach: float,
    height: float,
    segments: Floats,
    discs: Floats,
) -> Floats:
    """The range along each beam, or inf. Each shape is tested only against the beams that point at it."""
    angles = first + increment * np.arange(beams)
    cos = np.cos(angles)
    sin = np.sin(angles)
    ranges = np.full(beams, np.inf)
    for i in range(len(segments)):
        x1, y1, x2, y2 = segments[i, 0] - x, segments[i, 1] - y, segments[i, 2] - x, segments[i, 3] - y
        is_at_height = segments[i, SEGMENT_BOTTOM] <= height <= segments[i, SEGMENT_TOP]
        if not is_at_height or segment_distance(0.0, 0.0, x1, y1, x2, y2) > reach:
            continue
        bearing = math.atan2(y1, x1)
        sweep = wrap(math.atan2(y2, x2) - bearing)
        for low, high in _beams_within(bearing + min(sweep, 0.0) - first, abs(sweep), increment, beams):
            for k in range(low, high):
                distance = (x1 * y2 - y1 * x2) / (cos[k] * (y2 - y1) - sin[k] * (x2 - x1))
                if math.isnan(distance):  # seen end on
                    distance = segment_distance(0.0, 0.0, x1, y1, x2, y2)
                if 0 < distance < ranges[k]:
                    ranges[k] = distance
    for i in range(len(discs)):
        dx = discs[i, 0] - x
        dy = discs[i, 1] - y
        radius = discs[i, DISC_RADIUS]
        distance = math.sqrt(dx * dx + dy * dy)
        if not (discs[i, DISC_BOTTOM] <= height <= discs[i, DISC_TOP] and radius < distance < reach + radius):
            continue
        half = math.asin(radius / distance)
        for low, high in _beams_within(math.atan2(dy, dx) - half - first, 2 * half, increment, beams):
            for k in range(low, high):
                along = dx * cos[k] + dy * sin[k]
                ranges[k] = min(ranges[k], along - math.sqrt(max(radius**2 - distance**2 + along**2, 0.0)))
    return np.where(ranges <= reach, ranges, np.inf)


@kernel
def _beams_within(start: float, width: float, increment: float, beams: int) -> tuple[tuple[int, int], tuple[int, int]]:
    """Two index ranges, because an arc may straddle the first beam."""
    tolerance = 1e-9  # so that no beam slips between two segments that share an end
    start = (start - tolerance) % math.tau
    end = start + width + 2 * tolerance
    return (
        (math.ceil(start / increment), min(math.floor(end / increment) + 1, beams)),
        (0, min(math.floor((end - math.tau) / increment) + 1, beams)),
    )
