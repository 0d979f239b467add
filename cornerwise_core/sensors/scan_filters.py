"""Undoes what real scanners do to ranges: noise, lost beams and mixed pixels."""

import math

import numpy as np

from cornerwise_core.geometry import Floats
from cornerwise_core.kernels import inlined, kernel

_USUAL_NOISE, _MOST_NOISE = 0.0125, 0.06  # m; tolerances suit the first, and widen up to the second
_LONGEST_LOSS, _MOST_MIXED = 3, 2  # beams in a row
HOLE = 0.2  # m between two hits, within which the beams between them met the same surface
_SAME_SURFACE = 0.1  # m in range between neighbouring hits, with the usual noise
_HALF_WINDOW = 0.015  # m across which hits are averaged, with the usual noise
_EDGE = 3.0  # times the steps in range on its two sides, that a jump must exceed
_FEWEST_SAMPLES = 12


@kernel
def roughness(ranges: Floats) -> float:
    """How many times the usual noise the ranges have, and at least 1. Smooth surfaces have no second difference."""
    bends = np.abs(ranges[:-2] - 2 * ranges[1:-1] + ranges[2:])
    bends = bends[bends < 8 * _MOST_NOISE]
    if len(bends) < _FEWEST_SAMPLES:
        return 1.0
    noise = np.median(bends) / (0.6745 * math.sqrt(6))
    return min(max(noise, _USUAL_NOISE), _MOST_NOISE) / _USUAL_NOISE


@kernel
def cleaned(ranges: Floats, increment: float, full_circle: bool, rough: float) -> Floats:
    """`rough` is the scan's `roughness`."""
    if full_circle:  # so that the seam is no edge
        pad = len(ranges) // 8
        ranges = np.concatenate((ranges[len(ranges) - pad :], ranges, ranges[:pad]))
    else:
        pad = 0
        ranges = ranges.copy()
    same_surface = _SAME_SURFACE * math.sqrt(rough)
    _bridge_losses(ranges, increment, same_surface)
    _drop_mixed(ranges, same_surface)
    return _averaged(ranges, increment, _HALF_WINDOW * rough**1.5, same_surface)[pad : len(ranges) - pad]


@inlined
def _bridge_losses(ranges: Floats, increment: float, same_surface: float) -> None:
    """A few beams without a hit, between two hits, were lost. Within a surface it goes on; at an edge, who knows."""
    before = -1
    for after in range(len(ranges) + 1):
        if after < len(ranges) and not math.isfinite(ranges[after]):
            continue
        if after - before <= _LONGEST_LOSS + 1:
            step = ranges[after] - ranges[before] if before >= 0 and after < len(ranges) else math.inf
            goes_on = abs(step) < 1.5 * same_surface and (after - before) * increment * ranges[before] < HOLE
            for lost in range(before + 1, after):
                share = (lost - before) / (after - before)
                ranges[lost] = ranges[before] + share * step if goes_on else math.nan
        before = after


@inlined
def _drop_mixed(ranges: Floats, same_surface: float) -> None:
    """A beam that straddles an edge ends in the air between two surfaces. A grazing wall has no such jump."""
    for between in range(1, _MOST_MIXED + 1):
        for before in range(1, len(ranges) - between - 2):
            after = before + between + 1
            near = min(ranges[before], ranges[after])
            far = max(ranges[before], ranges[after])
            slant = abs(ranges[before] - ranges[before - 1]) + abs(ranges[after] - ranges[after + 1])
            if _EDGE * slant < far - near:
                for beam in range(before + 1, after):
                    if near + same_surface < ranges[beam] < far - same_surface:
                        ranges[beam] = math.nan


@kernel
def _averaged(ranges: Floats, increment: float, half_window: float, same_surface: float) -> Floats:
    """Close up, many beams hit each few centimetres; the nearest of them would narrow every doorway."""
    averaged = ranges.copy()
    for i in range(len(ranges)):
        if not math.isfinite(ranges[i]):
            continue
        total = ranges[i]
        count = 1
        # Beams join in pairs, so that a slanted wall is not biased.
        for step in range(1, min(int(min(half_window / ranges[i], 0.2) / increment), i, len(ranges) - 1 - i) + 1):
            before = ranges[i - step]
            after = ranges[i + step]
            if abs(before - ranges[i]) < same_surface and abs(after - ranges[i]) < same_surface:
                total = total + before + after
                count = count + 2
        averaged[i] = total / count
    return averaged
