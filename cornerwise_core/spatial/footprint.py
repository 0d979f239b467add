"""The robot's outline: a disc or a convex polygon."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Floats, lengths, ring_segments
from cornerwise_core.io import size_limits
from cornerwise_core.io.yaml_fields import parse_table
from cornerwise_core.kernels import inlined

PROBE_SPACING = 0.04  # m
_MAX_RADIUS = 5  # m from the base frame to any corner

# The columns of `Footprint.sides`.
_START_X = 0
_START_Y = 1
_UNIT_X = 2
_UNIT_Y = 3
_LENGTH = 4


class Footprint(NamedTuple):
    """A tuple, so that kernels can take it. `corners` run anticlockwise; a round robot has none."""

    inscribed: float
    circumscribed: float
    corners: Floats
    sides: Floats  # the start, unit direction and length of each
    probes: Floats  # points along the outline, at most PROBE_SPACING apart

    @classmethod
    def round(cls, radius: float) -> Footprint:
        return cls(float(radius), float(radius), np.empty((0, 2)), np.empty((0, 5)), np.empty((0, 2)))

    @classmethod
    def polygon(cls, corners: Floats) -> Footprint:
        given = np.asarray(corners, float)
        corners = given[lengths(given - np.roll(given, -1, axis=0)) > 0]
        if _cross(corners, np.roll(corners, -1, axis=0)).sum() < 0:
            corners = corners[::-1].copy()
        sides = np.roll(corners, -1, axis=0) - corners
        # Convex means that no corner lies to the right of any side.
        if len(corners) < 3 or _cross(sides[:, None], corners - corners[:, None]).min() < -1e-9:
            raise InputError(
                f"robot.footprint is {given.tolist()}; expected a convex outline: at least 3 corners, in order"
            )
        inscribed = float((_cross(corners, sides) / lengths(sides)).min())
        if inscribed <= 0 or lengths(corners).max() > _MAX_RADIUS:
            raise InputError(
                f"robot.footprint is {given.tolist()}; expected an outline round (0, 0), within {_MAX_RADIUS} m of it"
            )
        probes = [
            np.linspace(side[:2], side[2:], math.ceil(length / PROBE_SPACING), endpoint=False)
            for side, length in zip(ring_segments(corners), lengths(sides), strict=True)
        ]
        table = np.column_stack([corners, sides / lengths(sides)[:, None], lengths(sides)])
        return cls(inscribed, float(lengths(corners).max()), corners, table, np.ascontiguousarray(np.vstack(probes)))

    @classmethod
    def parse(cls, outline: str, radius: float) -> Footprint:
        """From the two parameters, as in Nav2: an empty outline means a round robot."""
        corners = parse_table(outline, "robot.footprint", "x, y", size_limits.OUTLINE_CORNERS)
        return cls.polygon(corners) if len(corners) else cls.round(radius)


def _cross(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


@inlined
def polygon_gap(sides: Floats, x: float, y: float) -> float:
    """Distance from a point to a footprint's polygon; negative inside."""
    farthest = -math.inf
    side = 0
    for i in range(len(sides)):
        beyond = (x - sides[i, _START_X]) * sides[i, _UNIT_Y] - (y - sides[i, _START_Y]) * sides[i, _UNIT_X]
        if beyond > farthest:
            farthest = beyond
            side = i
    if farthest <= 0:
        return farthest
    # The nearest point lies on the side whose line the point is farthest beyond, though perhaps at its end.
    along = (x - sides[side, _START_X]) * sides[side, _UNIT_X] + (y - sides[side, _START_Y]) * sides[side, _UNIT_Y]
    return math.sqrt(farthest**2 + max(-along, along - sides[side, _LENGTH], 0.0) ** 2)


@inlined
def point_gap(footprint: Footprint, yaw: float, dx: float, dy: float) -> float:
    """Gap between a robot at heading `yaw` and a point offset (dx, dy) from its centre; negative inside."""
    if len(footprint.corners) == 0:
        return math.sqrt(dx * dx + dy * dy) - footprint.circumscribed
    c, s = math.cos(yaw), math.sin(yaw)
    return polygon_gap(footprint.sides, c * dx + s * dy, c * dy - s * dx)
