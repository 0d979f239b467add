"""The boundary of what a scan sees, and how kernels walk along it."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Bools, Floats
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.sensors.scan import Scan

MIN_PASSAGE_WIDTH = 0.3  # m; nobody passes between two hits this close


class Outline(NamedTuple):
    """A scan's valid readings, cut off at its reach. Beam numbers may go round the circle if it is `closed`."""

    ranges: Floats
    angles: Floats
    ends: Floats
    closed: bool
    range_max: float

    @classmethod
    def of(cls, scan: Scan) -> "Outline":
        scan = scan.denoised()
        beams = np.flatnonzero(~np.isnan(scan.ranges))
        ranges = np.minimum(scan.ranges[beams], scan.range_max)
        ends = scan.pose.xy + scan.directions[beams] * ranges[:, None]
        sensor = scan.is_full_circle, scan.range_max
        keep = _outside_slits(cls(ranges, beams * scan.increment, ends, *sensor))
        return cls(ranges[keep], beams[keep] * scan.increment, ends[keep], *sensor)


@inlined
def has_beam(outline: Outline, beam: int) -> bool:
    return outline.closed or 0 <= beam < len(outline.ranges)


@inlined
def range_of(outline: Outline, beam: int) -> float:
    return outline.ranges[beam % len(outline.ranges)]


@inlined
def end_of(outline: Outline, beam: int) -> tuple[float, float]:
    beam = beam % len(outline.ranges)
    return outline.ends[beam, 0], outline.ends[beam, 1]


@inlined
def span(outline: Outline, a: int, b: int) -> float:
    """The distance between the ends of two beams."""
    ax, ay = end_of(outline, a)
    bx, by = end_of(outline, b)
    return math.sqrt((ax - bx) ** 2 + (ay - by) ** 2)


@inlined
def angle_between(outline: Outline, a: int, b: int) -> float:
    between = abs(outline.angles[a % len(outline.angles)] - outline.angles[b % len(outline.angles)])
    return min(between, math.tau - between)


@inlined
def offset_from_line(outline: Outline, a: int, b: int, beam: int) -> float:
    """How far the end of `beam` lies to the right of the line from the end of `a` to that of `b`."""
    ax, ay = end_of(outline, a)
    bx, by = end_of(outline, b)
    x, y = end_of(outline, beam)
    return ((by - ay) * (x - ax) - (bx - ax) * (y - ay)) / span(outline, a, b)


@kernel
def _outside_slits(outline: Outline) -> Bools:
    """False for beams that were lost, or that slipped through a gap too narrow for anyone."""
    count = len(outline.ranges)
    keep = np.ones(count, np.bool_)
    for edge in range(count if outline.closed else count - 1):
        beyond = outline.ranges[edge] + MIN_PASSAGE_WIDTH
        beam = edge + 1
        while has_beam(outline, beam) and range_of(outline, beam) > beyond and beam - edge < count // 4:
            beam += 1
        if beam > edge + 1 and has_beam(outline, beam) and span(outline, edge, beam) < MIN_PASSAGE_WIDTH:
            for lost in range(edge + 1, beam):
                keep[lost % count] = False
    return keep
