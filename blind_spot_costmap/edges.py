"""Tells the edge of an obstacle from a wall that only seems to end.

`open_side` is +1 or -1: the direction, in beam numbers, in which the sensor sees past the edge.
"""

from typing import NamedTuple

from blind_spot_costmap.outline import (
    MIN_PASSAGE_WIDTH,
    Outline,
    angle_between,
    has_beam,
    offset_from_line,
    range_of,
    span,
)
from cornerwise_core.kernels import inlined, kernel

_MIN_JUMP_SPACINGS = 3  # hit spacings by which a jump must exceed `range_jump`
_WIDE_GAP_BEAMS = 4.5  # invalid readings, as behind the robot's own posts; two noisy hits cannot extrapolate so far
_MAX_GAP_ANGLE = 0.35  # rad of invalid readings; a wider gap is the end of the field of view
_BASELINE_LENGTH = 0.5  # m of surface from which its direction is taken
_FADE_RANGE = 2.0  # m; a slanted wall farther off than this may go on, but give no return
_FADE_FRACTION = 0.7  # of the reach, beyond which a scanner that loses beams may lose any wall
_SLANT_BEAMS = 4  # over which a surface's slant is measured
_FADING_SLANT = 2.5  # see `_slant`; a wall that is more slanted may give no return
_LOSSY_SLANT = 1.7  # the same, for a scanner that loses beams
_MIN_RECESS_DEPTH = 0.35  # m; a shallower step in a wall hides nobody
_WALL_LENGTH = 0.8  # m before a jump that must be in line with what follows, for both to be one wall
_ROUGHNESS = 0.17  # m by which door frames and the like may stand off that line
_MAX_BEND = 0.5  # m by which the hit after the jump may be off the line of the hits before it
_FLATNESS = 0.04  # m by which hits on a flat wall may be off its line


class EdgeRules(NamedTuple):
    range_jump: float  # m
    caution_range: float  # m within which an opening counts before any of its depth has been seen
    loses_beams: bool  # whether the scanner misses surfaces that are within its reach


@kernel
def is_edge(outline: Outline, edge: int, open_side: int, rules: EdgeRules) -> bool:
    """Whether the jump in range beside this beam shows an opening."""
    range_jump, caution_range, loses_beams = rules
    near = outline.ranges[edge]
    far = range_of(outline, edge + open_side)
    spacing = span(outline, edge - open_side, edge)
    # Sparse beams, or a mixed pixel, cannot show an edge.
    if spacing > range_jump or far - near < range_jump + _MIN_JUMP_SPACINGS * spacing:
        return False
    if angle_between(outline, edge, edge + open_side) > _MAX_GAP_ANGLE:
        return False
    if _is_grazing(outline, edge, open_side, range_jump):
        return False
    is_no_return = far >= outline.range_max
    if near > caution_range and (loses_beams or not is_no_return) and _is_on_one_wall(outline, edge, open_side):
        return False
    if is_no_return:
        return not _may_have_faded(outline, edge, open_side, loses_beams)
    return not _is_shallow_step(outline, edge, open_side)


@inlined
def _is_grazing(outline: Outline, edge: int, open_side: int, range_jump: float) -> bool:
    """Whether the far hit is only the same wall going on. Along a straight wall, 1 / range is locally linear."""
    step_ahead = angle_between(outline, edge, edge + open_side)
    step_behind = angle_between(outline, edge, edge - open_side)
    if step_ahead > _WIDE_GAP_BEAMS * step_behind:
        back = _along_surface(outline, edge, -open_side)
        return open_side * offset_from_line(outline, back, edge, edge + open_side) < MIN_PASSAGE_WIDTH
    slope = (1 / outline.ranges[edge] - 1 / range_of(outline, edge - open_side)) / step_behind
    expected = 1 / outline.ranges[edge] + slope * step_ahead
    return expected <= 0 or range_of(outline, edge + open_side) - 1 / expected <= range_jump


@inlined
def _may_have_faded(outline: Outline, edge: int, open_side: int, loses_beams: bool) -> bool:
    """Whether the wall may go on where there is no return."""
    near = outline.ranges[edge]
    if near <= _FADE_RANGE:
        return False
    if _slant(outline, edge - _SLANT_BEAMS * open_side, edge) > _FADING_SLANT:
        return True
    back = _along_surface(outline, edge, -open_side)
    is_receding = range_of(outline, back) < near and _slant(outline, back, edge) > _LOSSY_SLANT
    return loses_beams and (is_receding or near > _FADE_FRACTION * outline.range_max)


@inlined
def _is_on_one_wall(outline: Outline, edge: int, open_side: int) -> bool:
    """Whether the hits before and after the jump all lie along one slanted line, so that no depth has been seen."""
    after = _next_hit(outline, edge, open_side, 0.0)
    first = _next_hit(outline, edge, -open_side, _WALL_LENGTH)
    if after == edge or first == edge or span(outline, first, edge) > 2 * _WALL_LENGTH:
        return False
    depth = abs(offset_from_line(outline, first, edge, after))
    if depth > _MAX_BEND or _slant(outline, first, edge) <= _LOSSY_SLANT:
        return False
    if depth < _ROUGHNESS:
        return _is_straight(outline, first, after, open_side)
    last = _along_surface(outline, after, open_side)  # a door frame at the edge tilts the line, so take a longer one
    is_near = has_beam(outline, last) and span(outline, after, last) < _WALL_LENGTH
    return is_near and _is_straight(outline, first, last, open_side)


@inlined
def _is_straight(outline: Outline, first: int, last: int, side: int) -> bool:
    for beam in range(first, last, side):
        is_hit = range_of(outline, beam) < outline.range_max
        if is_hit and abs(offset_from_line(outline, first, last, beam)) > _ROUGHNESS:
            return False
    return True


@inlined
def _next_hit(outline: Outline, start: int, side: int, distance: float) -> int:
    """The first beam on that side whose hit is more than `distance` from that of `start`; or else `start`."""
    for step in range(1, len(outline.ranges) // 4):
        beam = start + side * step
        if not has_beam(outline, beam):
            break
        if range_of(outline, beam) < outline.range_max and span(outline, start, beam) > distance:
            return beam
    return start


@inlined
def _slant(outline: Outline, back: int, edge: int) -> float:
    """How many times longer the surface between two hits is than if it faced the sensor."""
    return span(outline, back, edge) / (outline.ranges[edge] * angle_between(outline, back, edge))


@inlined
def _is_shallow_step(outline: Outline, edge: int, open_side: int) -> bool:
    """Whether the far hits are on a flat wall that runs back to just behind the edge. A door's jamb is not flat."""
    first = edge + open_side
    last = _along_surface(outline, first, open_side)
    if not has_beam(outline, last) or span(outline, first, last) < _BASELINE_LENGTH:
        return False
    for beam in range(first, last, open_side):
        if abs(offset_from_line(outline, first, last, beam)) > _FLATNESS:
            return False
    return abs(offset_from_line(outline, first, last, edge)) < _MIN_RECESS_DEPTH


@inlined
def _along_surface(outline: Outline, start: int, side: int) -> int:
    """The beam that ends a baseline's length along the surface from `start`, or where the surface ends."""
    beam = start + side
    while has_beam(outline, beam + side) and span(outline, start, beam) < _BASELINE_LENGTH:
        if span(outline, beam, beam + side) > MIN_PASSAGE_WIDTH or abs(beam - start) > len(outline.ranges) // 4:
            break
        beam += side
    return beam
