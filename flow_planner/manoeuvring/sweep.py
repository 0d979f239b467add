"""The gap round the outline at a pose and along a move, and what that move costs. All in a window's own frame."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Floats, bearing, wrap
from cornerwise_core.kernels import inlined, kernel

State = tuple[float, float, float]  # x, y, yaw
AMPLE_GAP = 0.3  # m; larger gaps are not measured
_TIGHT_GAP = 0.08  # m below which the cost rises steeply
_GAP_WEIGHT = 1.5  # extra cost of a metre with no gap
_TIGHT_GAP_WEIGHT = 5.0
_SWING_FRACTION = 0.6  # of the distance that the farthest corner swings, which counts as distance driven
_MIN_PROBE_STEP = 0.015  # m along the outline
_MIN_SWEEP_STEP = 0.02  # m that a corner moves between two checks
_SWEEP_STEP_FACTOR = 1.4  # times the distance that is certain to be clear from one check; 2 would leave no reserve
_RELAXED_RADIUS = 1.0  # m round the start


class Field(NamedTuple):
    """Distances to anything solid, and the outline that must keep clear. `clearance[0, 0]` is at the origin."""

    clearance: Floats
    resolution: float  # m
    sides: Floats  # as in Footprint
    circumscribed: float  # m
    half_width: float  # m
    margin: float  # m
    start: tuple[float, float]
    start_margin: float  # m; a robot that starts too close to something needs a smaller margin to leave


@inlined
def clearance_at(field: Field, x: float, y: float) -> float:
    rows, columns = field.clearance.shape
    x = min(max(x / field.resolution, 0.0), columns - 1.001)
    y = min(max(y / field.resolution, 0.0), rows - 1.001)
    left = int(x)
    below = int(y)
    values = field.clearance
    low = values[below, left] + (x - left) * (values[below, left + 1] - values[below, left])
    high = values[below + 1, left] + (x - left) * (values[below + 1, left + 1] - values[below + 1, left])
    return low + (y - below) * (high - low)


@inlined
def margin_at(field: Field, x: float, y: float) -> float:
    is_near = (x - field.start[0]) ** 2 + (y - field.start[1]) ** 2 < _RELAXED_RADIUS**2
    return field.start_margin if is_near else field.margin


@inlined
def crowding(gap: float) -> float:
    """The cost of a metre at this gap; at least 1."""
    gap = max(gap, 0.0)
    return (
        1 + _GAP_WEIGHT * max(1 - gap / AMPLE_GAP, 0.0) ** 2 + _TIGHT_GAP_WEIGHT * max(1 - gap / _TIGHT_GAP, 0.0) ** 2
    )


@inlined
def effort(field: Field, length: float, turn: float) -> float:
    return length + _SWING_FRACTION * field.circumscribed * abs(turn)


@inlined
def gap_at(field: Field, pose: State, enough: float) -> float:
    """The gap round the outline, up to AMPLE_GAP. It gives up at the first gap under `enough`."""
    x, y, yaw = pose
    gap = AMPLE_GAP
    if clearance_at(field, x, y) - field.circumscribed >= gap:
        return gap
    c, s = math.cos(yaw), math.sin(yaw)
    for side in range(len(field.sides)):
        first_x = x + c * field.sides[side, 0] - s * field.sides[side, 1]
        first_y = y + s * field.sides[side, 0] + c * field.sides[side, 1]
        unit_x = c * field.sides[side, 2] - s * field.sides[side, 3]
        unit_y = s * field.sides[side, 2] + c * field.sides[side, 3]
        along = 0.0
        while along < field.sides[side, 4]:
            here = clearance_at(field, first_x + along * unit_x, first_y + along * unit_y)
            if here < enough:
                return here
            gap = min(gap, here)
            # The free disc round this probe covers the side this far, out to the gap so far.
            along += max(math.sqrt(here * here - gap * gap), gap / 2, _MIN_PROBE_STEP)
    return gap


@inlined
def pose_between(start: State, end: State, sign: int, fraction: float) -> State:
    """On the cubic from `start` to `end`. `sign` is that of the speed, so 0 turns on the spot."""
    if sign == 0:
        return start[0], start[1], start[2] + fraction * (end[2] - start[2])
    chord = complex(end[0] - start[0], end[1] - start[1])
    leaving = sign * abs(chord) * complex(math.cos(start[2]), math.sin(start[2]))
    arriving = sign * abs(chord) * complex(math.cos(end[2]), math.sin(end[2]))
    square = 3 * chord - 2 * leaving - arriving
    cube = leaving + arriving - 2 * chord
    offset = fraction * (leaving + fraction * (square + fraction * cube))
    tangent = sign * (leaving + fraction * (2 * square + 3 * fraction * cube))
    yaw = start[2] + wrap(bearing(tangent.real, tangent.imag) - start[2])
    return start[0] + offset.real, start[1] + offset.imag, yaw


@kernel
def sweep(field: Field, start: State, end: State, sign: int, travel: float) -> tuple[float, float]:
    """The mean crowding along a move, which is inf if it does not fit, and the gap at its end.

    `travel` is the farthest (m) that any corner moves. The start is taken to fit.
    """
    margin = margin_at(field, end[0], end[1])
    total = 0.0
    last_gap = 0.0
    to_go = travel
    while to_go > 0:
        gap = gap_at(field, end if to_go == travel else pose_between(start, end, sign, to_go / travel), margin)
        if gap < margin:
            return math.inf, gap
        last_gap = gap if to_go == travel else last_gap
        step = min(max(_SWEEP_STEP_FACTOR * math.sqrt(gap * gap - margin * margin), _MIN_SWEEP_STEP), to_go)
        total += step * crowding(gap)
        to_go -= step
    return total / travel, last_gap


@kernel
def measure(field: Field, poses: Floats) -> Floats:
    """For each pose: its gap, the gap to spare beyond the margin, and the cost of driving the poses as far as it."""
    found = np.zeros((3, len(poses)))
    for i in range(len(poses)):
        x, y, yaw = poses[i, 0], poses[i, 1], poses[i, 2]
        found[0, i] = gap_at(field, (x, y, yaw), -math.inf)
        found[1, i] = found[0, i] - margin_at(field, x, y)
        if i:
            length = math.hypot(x - poses[i - 1, 0], y - poses[i - 1, 1])
            found[2, i] = found[2, i - 1] + effort(field, length, yaw - poses[i - 1, 2]) * crowding(found[0, i])
    return found
