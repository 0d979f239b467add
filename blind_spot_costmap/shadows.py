"""Finds the shadows in a scan that a person could hide in and step out of."""

import math
from typing import NamedTuple

import numpy as np

from blind_spot_costmap.edges import EdgeRules, is_edge
from blind_spot_costmap.outline import Outline, angle_between, end_of, has_beam, range_of, span
from cornerwise_core.geometry import Floats
from cornerwise_core.kernels import inlined, kernel

_CLEARANCE_FRACTION = 0.35  # of a person's width, from their centre to any hit; they are less deep than wide
_SEARCH_STEP = 0.1  # m along the shadow's edge
_NUM_SEARCH_STEPS = 25


class Shadows(NamedTuple):
    places: Floats  # the centre of the nearest person that each could hide
    openings: Floats  # x1, y1, x2, y2 of the line that they would cross to come into view, from its near end


@kernel
def find_shadows(outline: Outline, x: float, y: float, width: float, rules: EdgeRules) -> Shadows:
    """(x, y) is the sensor's position, and `width` a person's."""
    count = len(outline.ranges)
    found = 0
    places = np.empty((2 * count, 2))
    openings = np.empty((2 * count, 4))
    for edge in range(count) if outline.closed else range(1, count - 1):
        for open_side in (-1, 1):  # the side of the edge on which the sensor sees far
            if range_of(outline, edge + open_side) - outline.ranges[edge] <= rules.range_jump:
                continue
            if not is_edge(outline, edge, open_side, rules):
                continue
            if _has_exit(outline, edge, open_side, width) and _can_hide_person(outline, edge, -open_side, width):
                places[found, 0], places[found, 1] = _hiding_place(outline, edge, open_side, x, y, width)
                openings[found, 0], openings[found, 1] = end_of(outline, edge)
                openings[found, 2], openings[found, 3] = end_of(outline, edge + open_side)
                found += not math.isnan(places[found, 0])
    return Shadows(places[:found], openings[:found])


@inlined
def _has_exit(outline: Outline, edge: int, open_side: int, width: float) -> bool:
    """Whether a person fits between the edge and everything on its open side."""
    for step in range(1, len(outline.ranges)):
        beam = edge + open_side * step
        if not has_beam(outline, beam):
            return False  # or one lost beam at the edge of the view would be a doorway
        angle = angle_between(outline, edge, beam)
        if angle > math.pi / 2 or outline.ranges[edge] * math.sin(angle) > width:
            break
        if span(outline, edge, beam) < width:
            return False
    return True


@inlined
def _can_hide_person(outline: Outline, edge: int, hidden_side: int, width: float) -> bool:
    """Whether what casts the shadow, with anything in front of it, spans the width of a person."""
    near = outline.ranges[edge]
    needed = 2 * math.atan(width / 2 / near)
    for step in range(1, len(outline.ranges)):
        beam = edge + hidden_side * step
        if not has_beam(outline, beam):
            break
        # Invalid readings between the two may be on either thing, so half of them count.
        if (angle_between(outline, edge, beam) + angle_between(outline, edge, beam - hidden_side)) / 2 > needed:
            break
        if range_of(outline, beam) > max(near, range_of(outline, beam - hidden_side)) + width:
            return False
    return True


@inlined
def _hiding_place(outline: Outline, edge: int, open_side: int, x: float, y: float, width: float) -> tuple[float, float]:
    """The nearest place just inside the shadow that is behind all hits, and clear of them; NaN if there is none."""
    near = outline.ranges[edge]
    out_x = (outline.ends[edge, 0] - x) / near
    out_y = (outline.ends[edge, 1] - y) / near
    for step in range(_NUM_SEARCH_STEPS):
        along = near + width / 2 + step * _SEARCH_STEP
        if step and along + width / 2 > range_of(outline, edge + open_side):
            break
        place_x = x + along * out_x + open_side * out_y * width / 2
        place_y = y + along * out_y - open_side * out_x * width / 2
        if _is_clear(outline, edge, -open_side, place_x, place_y, along, width):
            return place_x, place_y
    return math.nan, math.nan


@inlined
def _is_clear(outline: Outline, edge: int, hidden_side: int, x: float, y: float, along: float, width: float) -> bool:
    clearance = _CLEARANCE_FRACTION * width
    for step in range(len(outline.ranges)):
        beam = edge + hidden_side * step
        aside = along * angle_between(outline, edge, beam)
        if not has_beam(outline, beam) or aside > width / 2 + clearance:
            break
        end_x, end_y = end_of(outline, beam)
        if math.hypot(end_x - x, end_y - y) < clearance or (aside < width / 2 and range_of(outline, beam) > along):
            return False
    return True
