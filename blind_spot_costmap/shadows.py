"""Finds the shadows in a scan that a person could hide in and step out of."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Bools, Floats
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.sensors.scan import Scan, ScanKind

_FADES_BEYOND = 2.0  # m; a slanted wall farther off than this may go on, but give no return
_NEARLY_OUT_OF_RANGE = 0.98  # share of the greatest range
_SLIT = 0.3  # m; nobody passes between two hits this close
_WIDE_GAP = 4.5  # beams that say nothing, as behind the robot's own posts; two noisy hits cannot aim across them
_BASELINE = 0.5  # m of surface that can


class Outline(NamedTuple):
    """The boundary of what a scan sees: its beams that say something, cut off at the greatest range."""

    ranges: Floats
    angles: Floats
    ends: Floats
    closed: bool
    range_max: float
    loses_beams: bool

    @classmethod
    def of(cls, scan: Scan) -> "Outline":
        loses_beams = scan.loses_beams
        scan = scan.denoised()
        beams = np.flatnonzero(~np.isnan(scan.ranges))
        ranges = np.minimum(scan.ranges[beams], scan.range_max)
        ends = scan.pose.xy + scan.directions[beams] * ranges[:, None]
        sensor = scan.is_full_circle, scan.range_max, loses_beams
        keep = _outside_slits(cls(ranges, beams * scan.increment, ends, *sensor))
        return cls(ranges[keep], beams[keep] * scan.increment, ends[keep], *sensor)


def with_out_of_range(scan: Scan) -> Scan:
    """Some drivers spell no return as an error. Errors that begin where a surface runs out of range are that."""
    hits = np.flatnonzero(np.isfinite(scan.ranges))
    if scan.layer is not ScanKind.LASER or np.isinf(scan.ranges).any() or not 0 < len(hits) < len(scan.ranges):
        return scan
    ranges = scan.ranges[hits]
    after = np.searchsorted(hits, np.arange(len(scan.ranges)))
    # Two beams on, were the surface straight.
    runs_out_ahead, runs_out_behind = (
        3 / ranges - 2 / np.roll(scan.ranges, side)[hits] < 1 / (_NEARLY_OUT_OF_RANGE * scan.range_max)
        for side in (1, -1)
    )
    is_lost = np.isnan(scan.ranges) & (runs_out_ahead[after - 1] | runs_out_behind[after % len(hits)])
    return replace(scan, ranges=np.where(is_lost, np.inf, scan.ranges)) if is_lost.any() else scan


class Shadows(NamedTuple):
    places: Floats  # the centre of the nearest person that each could hide
    openings: Floats  # x1, y1, x2, y2 of the line that they would cross to come into view, from its near end


@inlined
def span(outline: Outline, a: int, b: int) -> float:
    """The distance between the ends of two beams, whose numbers may have gone round the circle."""
    a = a % len(outline.ranges)
    b = b % len(outline.ranges)
    return math.sqrt((outline.ends[a, 0] - outline.ends[b, 0]) ** 2 + (outline.ends[a, 1] - outline.ends[b, 1]) ** 2)


@inlined
def has_beam(outline: Outline, beam: int) -> bool:
    return outline.closed or 0 <= beam < len(outline.ranges)


@inlined
def _range(outline: Outline, beam: int) -> float:
    return outline.ranges[beam % len(outline.ranges)]


@inlined
def _apart(outline: Outline, a: int, b: int) -> float:
    between = abs(outline.angles[a % len(outline.angles)] - outline.angles[b % len(outline.angles)])
    return min(between, math.tau - between)


@kernel
def _outside_slits(outline: Outline) -> Bools:
    """False for beams that were lost, or that slipped through a gap too narrow for anyone."""
    count = len(outline.ranges)
    keep = np.ones(count, np.bool_)
    for edge in range(count if outline.closed else count - 1):
        beyond = outline.ranges[edge] + _SLIT
        beam = edge + 1
        while has_beam(outline, beam) and _range(outline, beam) > beyond and beam - edge < count // 4:
            beam += 1
        if beam > edge + 1 and has_beam(outline, beam) and span(outline, edge, beam) < _SLIT:
            for lost in range(edge + 1, beam):
                keep[lost % count] = False
    return keep


@kernel
def find_shadows(outline: Outline, x: float, y: float, range_jump: float, width: float) -> Shadows:
    """(x, y) is the sensor's position, and `width` a person's."""
    count = len(outline.ranges)
    found = 0
    places = np.empty((2 * count, 2))
    openings = np.empty((2 * count, 4))
    for edge in range(count) if outline.closed else range(1, count - 1):
        for lit in (-1, 1):  # the side of the edge on which the sensor sees far
            near = outline.ranges[edge]
            if _range(outline, edge + lit) - near <= range_jump or _is_grazing(outline, edge, lit, range_jump):
                continue
            if _has_way_out(outline, edge, lit, width) and _is_cover(outline, edge, -lit, width):
                out_x, out_y = (outline.ends[edge, 0] - x) / near, (outline.ends[edge, 1] - y) / near
                places[found, 0] = outline.ends[edge, 0] + (out_x + lit * out_y) * width / 2
                places[found, 1] = outline.ends[edge, 1] + (out_y - lit * out_x) * width / 2
                openings[found, :2] = outline.ends[edge]
                openings[found, 2:] = outline.ends[(edge + lit) % count]
                found += 1
    return Shadows(places[:found], openings[:found])


@inlined
def _is_grazing(outline: Outline, edge: int, lit: int, range_jump: float) -> bool:
    """Whether the far hit is only the same wall going on. Along a straight wall, 1 / range is locally linear."""
    near = outline.ranges[edge]
    far = _range(outline, edge + lit)
    spacing = span(outline, edge - lit, edge)
    if (
        spacing > range_jump or far - near < range_jump + 3 * spacing
    ):  # beams this sparse cannot tell; nor can a mixed pixel
        return True
    is_slanted = span(outline, edge - 4 * lit, edge) > 2.5 * near * _apart(outline, edge - 4 * lit, edge)
    if (is_slanted or outline.loses_beams) and far >= outline.range_max and near > _FADES_BEYOND:
        return True
    if _apart(outline, edge, edge + lit) > _WIDE_GAP * _apart(outline, edge, edge - lit):
        return _depth_behind(outline, edge, lit) < _SLIT
    slope = (1 / outline.ranges[edge] - 1 / _range(outline, edge - lit)) / _apart(outline, edge, edge - lit)
    expected = 1 / outline.ranges[edge] + slope * _apart(outline, edge, edge + lit)
    return expected <= 0 or _range(outline, edge + lit) - 1 / expected <= range_jump


@inlined
def _depth_behind(outline: Outline, edge: int, lit: int) -> float:
    """How far the next hit lies behind the line of the surface that ends at the edge."""
    back = edge - lit
    while has_beam(outline, back - lit) and span(outline, back, edge) < _BASELINE:
        if span(outline, back, back - lit) > _SLIT or abs(back - edge) > len(outline.ranges) // 4:
            break
        back -= lit
    count = len(outline.ranges)
    x = outline.ends[edge, 0]
    y = outline.ends[edge, 1]
    back_x, back_y = outline.ends[back % count, 0] - x, outline.ends[back % count, 1] - y
    next_x, next_y = outline.ends[(edge + lit) % count, 0] - x, outline.ends[(edge + lit) % count, 1] - y
    return lit * (back_x * next_y - back_y * next_x) / span(outline, back, edge)


@inlined
def _has_way_out(outline: Outline, edge: int, lit: int, width: float) -> bool:
    """Whether a person fits between the edge and everything on its lit side."""
    for step in range(1, len(outline.ranges)):
        beam = edge + lit * step
        if not has_beam(outline, beam):
            return False  # or one lost beam at the edge of the view would be a doorway
        angle = _apart(outline, edge, beam)
        if angle > math.pi / 2 or outline.ranges[edge] * math.sin(angle) > width:
            break
        if span(outline, edge, beam) < width:
            return False
    return True


@inlined
def _is_cover(outline: Outline, edge: int, dark: int, width: float) -> bool:
    """Whether what casts the shadow, with anything in front of it, spans the width of a person."""
    near = outline.ranges[edge]
    for step in range(1, len(outline.ranges)):
        beam = edge + dark * step
        if not has_beam(outline, beam) or _apart(outline, edge, beam) > 2 * math.atan(width / 2 / near):
            break
        if _range(outline, beam) > max(near, _range(outline, beam - dark)) + width:
            return False
    return True
