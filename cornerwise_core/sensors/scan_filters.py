"""Filters for the faults of real scanners: noise, lost beams and mixed pixels."""

import math

import numpy as np

from cornerwise_core.geometry import Floats
from cornerwise_core.kernels import inlined, kernel

_NOMINAL_NOISE = 0.0125  # m; the range noise that the tolerances are made for
_MAX_NOISE = 0.06  # m; the tolerances widen with the noise, up to this
_MAX_LOST_BEAMS = 3  # in a row
_MAX_MIXED_BEAMS = 2  # in a row
MAX_HOLE_WIDTH = 0.2  # m between two hits, within which the beams between them met the same surface
_MAX_SURFACE_STEP = 0.1  # m in range between neighbouring hits, with the nominal noise
_HALF_WINDOW = 0.015  # m across which hits are averaged, with the nominal noise
_EDGE_RATIO = 3.0  # an edge is a jump in range this many times the steps on its two sides
_GRAZING_TOLERANCE = 0.5  # of the step in range that a grazing wall should make, by which a hit on it may be off
_MIN_NOISE_SAMPLES = 12
_OUTLIER_SIGMAS = 8  # a second difference of this many times _MAX_NOISE is an edge, not noise
_MEDIAN_PER_SIGMA = 0.6745  # the median absolute value of a standard normal variable
_SEAM_PAD_DIVISOR = 8  # a full circle is padded at each end by its length divided by this
_WINDOW_EXPONENT = 1.5  # the averaging window grows with this power of the roughness
_MAX_HALF_ANGLE = 0.2  # rad; of the averaging window
_BRIDGE_STEP_FACTOR = 1.5  # across lost beams, the range may step this many times more than between neighbours


@kernel
def roughness(ranges: Floats) -> float:
    """How many times the nominal noise the ranges have, and at least 1. Smooth surfaces have no second difference."""
    second_differences = np.abs(ranges[:-2] - 2 * ranges[1:-1] + ranges[2:])
    second_differences = second_differences[second_differences < _OUTLIER_SIGMAS * _MAX_NOISE]
    if len(second_differences) < _MIN_NOISE_SAMPLES:
        return 1.0
    noise = np.median(second_differences) / (_MEDIAN_PER_SIGMA * math.sqrt(6))
    return min(max(noise, _NOMINAL_NOISE), _MAX_NOISE) / _NOMINAL_NOISE


@kernel
def cleaned(ranges: Floats, increment: float, full_circle: bool, rough: float) -> Floats:
    """The ranges after all three filters. `rough` is the scan's `roughness`."""
    if full_circle:  # so that the seam is no edge
        pad = len(ranges) // _SEAM_PAD_DIVISOR
        ranges = np.concatenate((ranges[len(ranges) - pad :], ranges, ranges[:pad]))
    else:
        pad = 0
        ranges = ranges.copy()
    same_surface = _MAX_SURFACE_STEP * math.sqrt(rough)
    _bridge_losses(ranges, increment, same_surface)
    _drop_mixed(ranges, same_surface)
    half_window = _HALF_WINDOW * rough**_WINDOW_EXPONENT
    return _averaged(ranges, increment, half_window, same_surface)[pad : len(ranges) - pad]


@inlined
def _bridge_losses(ranges: Floats, increment: float, same_surface: float) -> None:
    """Fill in a few lost beams between two hits: by interpolation within a surface, and with NaN at an edge."""
    before = -1
    for after in range(len(ranges) + 1):
        if after < len(ranges) and not math.isfinite(ranges[after]):
            continue
        if after - before <= _MAX_LOST_BEAMS + 1:
            step = ranges[after] - ranges[before] if before >= 0 and after < len(ranges) else math.inf
            is_continuous = (
                abs(step) < _BRIDGE_STEP_FACTOR * same_surface
                and (after - before) * increment * ranges[before] < MAX_HOLE_WIDTH
            )
            for lost in range(before + 1, after):
                fraction = (lost - before) / (after - before)
                ranges[lost] = ranges[before] + fraction * step if is_continuous else math.nan
        before = after


@inlined
def _drop_mixed(ranges: Floats, same_surface: float) -> None:
    """A beam that straddles an edge ends in the air between two surfaces. A grazing wall has no such jump."""
    for between in range(1, _MAX_MIXED_BEAMS + 1):
        for before in range(1, len(ranges) - between - 2):
            after = before + between + 1
            near = min(ranges[before], ranges[after])
            far = max(ranges[before], ranges[after])
            slant = abs(ranges[before] - ranges[before - 1]) + abs(ranges[after] - ranges[after + 1])
            if _EDGE_RATIO * slant < far - near:
                for beam in range(before + 1, after):
                    is_between = near + same_surface < ranges[beam] < far - same_surface
                    if is_between and not _continues_wall(ranges, before if ranges[before] == near else after, beam):
                        ranges[beam] = math.nan


@inlined
def _continues_wall(ranges: Floats, last: int, beam: int) -> bool:
    """Whether a hit is where a grazing wall, seen up to `last`, would go on. Along it, 1 / range is locally linear."""
    slope = 1 / ranges[last] - 1 / ranges[last - 1 if beam > last else last + 1]
    expected = 1 / (1 / ranges[last] + slope * abs(beam - last))
    return abs(ranges[beam] - expected) < _GRAZING_TOLERANCE * (expected - ranges[last])


@kernel
def _averaged(ranges: Floats, increment: float, half_window: float, same_surface: float) -> Floats:
    """Average neighbouring hits. At close range they are dense, and the noisiest would narrow every doorway."""
    averaged = ranges.copy()
    for i in range(len(ranges)):
        if not math.isfinite(ranges[i]):
            continue
        total = ranges[i]
        count = 1
        # Beams join in pairs, so that a slanted wall is not biased.
        half_angle = min(half_window / ranges[i], _MAX_HALF_ANGLE)
        for step in range(1, min(int(half_angle / increment), i, len(ranges) - 1 - i) + 1):
            before = ranges[i - step]
            after = ranges[i + step]
            if abs(before - ranges[i]) < same_surface and abs(after - ranges[i]) < same_surface:
                total = total + before + after
                count += 2
        averaged[i] = total / count
    return averaged
