"""Finds the shadows in a laser scan that a person could step out of (Kobayashi, section 3.3)."""

import math

import numpy as np

from cornerwise_core.geometry import Floats, Pose
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.scan import Scan


def hiding_places(scan: Scan, range_jump: float, person_width: float) -> Floats:
    """For each shadow, the centre of the nearest person that it could hide."""
    beams = np.flatnonzero(~np.isnan(scan.ranges))  # a dropped beam is no edge
    ranges = np.minimum(scan.ranges[beams], scan.range_max)
    found = _search(ranges, beams * scan.increment, scan.is_full_circle, range_jump, person_width)
    return scan.pose.compose(Pose(yaw=scan.angle_min)).apply(found)


@kernel
def _search(ranges: Floats, angles: Floats, full_circle: bool, range_jump: float, width: float) -> Floats:
    count, found = len(ranges), 0
    centres = np.empty((2 * count, 2))
    for edge in range(count) if full_circle else range(1, count - 1):
        for lit in (-1, 1):  # the side of the edge on which the laser sees far
            near, far = ranges[edge], ranges[(edge + lit) % count]
            if far - near <= range_jump or _is_grazing(ranges, angles, edge, lit, range_jump):
                continue
            if not _is_wide_enough(ranges, angles, full_circle, edge, lit, width):
                continue
            # The thesis offsets by tan(bearing), which is unbounded abeam. This goes along the shadow's normal.
            along, aside = near + width / 2, -lit * width / 2
            if _is_hidden(ranges, angles, full_circle, edge, -lit, along, width):
                c, s = math.cos(angles[edge]), math.sin(angles[edge])
                centres[found, 0], centres[found, 1] = c * along - s * aside, s * along + c * aside
                found += 1
    return centres[:found]


@inlined
def _apart(angles: Floats, a: int, b: int) -> float:
    between = abs(angles[a % len(angles)] - angles[b % len(angles)])
    return min(between, math.tau - between)


@kernel
def _is_grazing(ranges: Floats, angles: Floats, edge: int, lit: int, range_jump: float) -> bool:
    """Whether the far hit is only the same wall going on. Along a straight wall, 1 / range is locally linear."""
    before, after = (edge - lit) % len(ranges), (edge + lit) % len(ranges)
    slope = (1 / ranges[edge] - 1 / ranges[before]) / _apart(angles, edge, before)
    expected = 1 / ranges[edge] + slope * _apart(angles, edge, after)
    return expected <= 0 or ranges[after] - 1 / expected <= range_jump


@kernel
def _is_wide_enough(ranges: Floats, angles: Floats, full_circle: bool, edge: int, lit: int, width: float) -> bool:
    """Whether a person fits between the edge and everything on its lit side."""
    near = ranges[edge]
    for step in range(1, len(ranges)):
        beam = edge + lit * step
        if not full_circle and not 0 <= beam < len(ranges):
            break
        angle, other = _apart(angles, edge, beam), ranges[beam % len(ranges)]
        if angle > math.pi / 2 or near * math.sin(angle) > width:
            break
        if near**2 + other**2 - 2 * near * other * math.cos(angle) < width**2:
            return False
    return True


@kernel
def _is_hidden(
    ranges: Floats, angles: Floats, full_circle: bool, edge: int, dark: int, at: float, width: float
) -> bool:
    """Whether a person at range `at`, on the dark side of the edge, is out of sight or in a deeper shadow."""
    for step in range(1, len(ranges)):
        beam = edge + dark * step
        if _apart(angles, edge, beam) > 2 * math.atan(width / 2 / at):
            break
        if not full_circle and not 0 <= beam < len(ranges):
            break
        if ranges[beam % len(ranges)] > at + width:
            return False
    return True
