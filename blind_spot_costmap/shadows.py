"""Finds the shadows in a scan that a person could hide in and step out of."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Bools, Floats
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.sensors.scan import Scan, ScanKind

_FADE_RANGE = 2.0  # m; a slanted wall farther off than this may go on, but give no return
_OUT_OF_RANGE_FRACTION = 0.98  # of the greatest range
_MIN_PASSAGE_WIDTH = 0.3  # m; nobody passes between two hits this close
_WIDE_GAP_BEAMS = 4.5  # invalid readings, as behind the robot's own posts; two noisy hits cannot extrapolate so far
_BASELINE_LENGTH = 0.5  # m of surface that is used to extrapolate across such a gap
_MIN_JUMP_SPACINGS = 3  # hit spacings by which a jump must exceed `range_jump`
_SLANT_BEAMS = 4  # over which a surface's slant is measured
_SLANT_LENGTH_FACTOR = 2.5  # times its length if it faced the sensor; a longer surface is slanted


class Outline(NamedTuple):
    """The boundary of what a scan sees: its valid readings, cut off at the greatest range."""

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
    """Some drivers report no return as an error. Make such errors inf where a surface runs out of range."""
    hits = np.flatnonzero(np.isfinite(scan.ranges))
    if scan.layer is not ScanKind.LASER or np.isinf(scan.ranges).any() or not 0 < len(hits) < len(scan.ranges):
        return scan
    ranges = scan.ranges[hits]
    after = np.searchsorted(hits, np.arange(len(scan.ranges)))
    # Extrapolate a straight surface by two beams.
    runs_out_ahead, runs_out_behind = (
        3 / ranges - 2 / np.roll(scan.ranges, side)[hits] < 1 / (_OUT_OF_RANGE_FRACTION * scan.range_max)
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
def _angle_between(outline: Outline, a: int, b: int) -> float:
    between = abs(outline.angles[a % len(outline.angles)] - outline.angles[b % len(outline.angles)])
    return min(between, math.tau - between)


@kernel
def _outside_slits(outline: Outline) -> Bools:
    """False for beams that were lost, or that slipped through a gap too narrow for anyone."""
    count = len(outline.ranges)
    keep = np.ones(count, np.bool_)
    for edge in range(count if outline.closed else count - 1):
        beyond = outline.ranges[edge] + _MIN_PASSAGE_WIDTH
        beam = edge + 1
        while has_beam(outline, beam) and _range(outline, beam) > beyond and beam - edge < count // 4:
            beam += 1
        if beam > edge + 1 and has_beam(outline, beam) and span(outline, edge, beam) < _MIN_PASSAGE_WIDTH:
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
        for open_side in (-1, 1):  # the side of the edge on which the sensor sees far
            near = outline.ranges[edge]
            if _range(outline, edge + open_side) - near <= range_jump or _is_grazing(
                outline, edge, open_side, range_jump
            ):
                continue
            if _has_exit(outline, edge, open_side, width) and _can_hide_person(outline, edge, -open_side, width):
                out_x, out_y = (outline.ends[edge, 0] - x) / near, (outline.ends[edge, 1] - y) / near
                places[found, 0] = outline.ends[edge, 0] + (out_x + open_side * out_y) * width / 2
                places[found, 1] = outline.ends[edge, 1] + (out_y - open_side * out_x) * width / 2
                openings[found, :2] = outline.ends[edge]
                openings[found, 2:] = outline.ends[(edge + open_side) % count]
                found += 1
    return Shadows(places[:found], openings[:found])


@inlined
def _is_grazing(outline: Outline, edge: int, open_side: int, range_jump: float) -> bool:
    """Whether the far hit is only the same wall going on. Along a straight wall, 1 / range is locally linear."""
    near = outline.ranges[edge]
    far = _range(outline, edge + open_side)
    spacing = span(outline, edge - open_side, edge)
    # Sparse beams, or a mixed pixel, cannot show an edge.
    if spacing > range_jump or far - near < range_jump + _MIN_JUMP_SPACINGS * spacing:
        return True
    back = edge - _SLANT_BEAMS * open_side
    is_slanted = span(outline, back, edge) > _SLANT_LENGTH_FACTOR * near * _angle_between(outline, back, edge)
    if (is_slanted or outline.loses_beams) and far >= outline.range_max and near > _FADE_RANGE:
        return True
    if _angle_between(outline, edge, edge + open_side) > _WIDE_GAP_BEAMS * _angle_between(
        outline, edge, edge - open_side
    ):
        return _depth_behind(outline, edge, open_side) < _MIN_PASSAGE_WIDTH
    slope = (1 / outline.ranges[edge] - 1 / _range(outline, edge - open_side)) / _angle_between(
        outline, edge, edge - open_side
    )
    expected = 1 / outline.ranges[edge] + slope * _angle_between(outline, edge, edge + open_side)
    return expected <= 0 or _range(outline, edge + open_side) - 1 / expected <= range_jump


@inlined
def _depth_behind(outline: Outline, edge: int, open_side: int) -> float:
    """How far the next hit lies behind the line of the surface that ends at the edge."""
    back = edge - open_side
    while has_beam(outline, back - open_side) and span(outline, back, edge) < _BASELINE_LENGTH:
        if span(outline, back, back - open_side) > _MIN_PASSAGE_WIDTH or abs(back - edge) > len(outline.ranges) // 4:
            break
        back -= open_side
    count = len(outline.ranges)
    x = outline.ends[edge, 0]
    y = outline.ends[edge, 1]
    back_x, back_y = outline.ends[back % count, 0] - x, outline.ends[back % count, 1] - y
    next_x, next_y = outline.ends[(edge + open_side) % count, 0] - x, outline.ends[(edge + open_side) % count, 1] - y
    return open_side * (back_x * next_y - back_y * next_x) / span(outline, back, edge)


@inlined
def _has_exit(outline: Outline, edge: int, open_side: int, width: float) -> bool:
    """Whether a person fits between the edge and everything on its open side."""
    for step in range(1, len(outline.ranges)):
        beam = edge + open_side * step
        if not has_beam(outline, beam):
            return False  # or one lost beam at the edge of the view would be a doorway
        angle = _angle_between(outline, edge, beam)
        if angle > math.pi / 2 or outline.ranges[edge] * math.sin(angle) > width:
            break
        if span(outline, edge, beam) < width:
            return False
    return True


@inlined
def _can_hide_person(outline: Outline, edge: int, hidden_side: int, width: float) -> bool:
    """Whether what casts the shadow, with anything in front of it, spans the width of a person."""
    near = outline.ranges[edge]
    for step in range(1, len(outline.ranges)):
        beam = edge + hidden_side * step
        if not has_beam(outline, beam) or _angle_between(outline, edge, beam) > 2 * math.atan(width / 2 / near):
            break
        if _range(outline, beam) > max(near, _range(outline, beam - hidden_side)) + width:
            return False
    return True
