"""Motion along one axis with limited acceleration and jerk.

The fastest motion with limited acceleration is averaged over a sliding window of time. That keeps its limits and its
end, and turns each jump in acceleration into a ramp as long as the window.
"""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Floats, approach
from cornerwise_core.kernels import inlined, kernel


class Axis(NamedTuple):
    """How one coordinate starts, from 0, and how it may change."""

    speed: float
    accel: float
    max_accel: float
    window: int  # steps
    step: float  # s


@kernel
def fastest(axis: Axis, distance: float, caps: Floats) -> Floats:
    """Positions at each step, before averaging, up to rest at `distance`. `caps` are speeds spread evenly over it."""
    spacing = distance / (len(caps) - 1)
    change = axis.max_accel * axis.step
    safe = caps.copy()
    for i in range(len(caps) - 2, -1, -1):
        safe[i] = min(safe[i], math.sqrt(safe[i + 1] ** 2 + 2 * axis.max_accel * abs(spacing)))
    positions = _lead_in(axis)
    speed = (positions[-1] - positions[-2]) / axis.step
    while abs(distance - positions[-1]) > 1e-9 or abs(speed) > change:
        remaining = distance - positions[-1]
        index = min(max((positions[-1] + speed * axis.step / 2) / spacing if spacing else 0.0, 0.0), len(caps) - 1.001)
        cap = safe[int(index)] + index % 1 * (safe[int(index) + 1] - safe[int(index)])
        speed = approach(
            speed, math.copysign(min(cap, _stopping_speed(abs(remaining), change, axis.step)), remaining), change
        )
        positions.append(positions[-1] + speed * axis.step)
    return np.array(positions)


def stopping_together(*axes: Axis) -> list[Floats]:
    """Controls that slow all axes evenly to one end. An axis that is carried through zero stops as soon as it can."""
    coasting = [axis.speed + axis.accel * (axis.window + 1) * axis.step / 2 for axis in axes]
    least = [math.ceil(abs(speed) / axis.max_accel / axis.step) + 1 for axis, speed in zip(axes, coasting, strict=True)]
    end = max(axis.window + steps for axis, steps in zip(axes, least, strict=True))
    controls = []
    for axis, speed, soonest in zip(axes, coasting, least, strict=True):
        steps = soonest if axis.speed * speed < 0 else end - axis.window
        controls.append(np.pad(averaged(_stopping(axis, steps), axis.window), (0, end - axis.window - steps), "edge"))
    return controls


def averaged(positions: Floats, window: int) -> Floats:
    """Controls of a time spline, which starts as the axis does and ends at rest."""
    return np.convolve(
        np.concatenate([positions, np.full(window + 1, positions[-1])]), np.full(window, 1 / window), "valid"
    )


@kernel
def _stopping(axis: Axis, steps: int) -> Floats:
    """Positions at each step, before averaging, while slowing evenly to rest in so many steps."""
    positions = _lead_in(axis)
    first = positions[-1] - positions[-2]
    for count in range(1, steps + 1):
        positions.append(positions[-1] + first * (1 - count / steps))
    return np.array(positions)


@kernel
def _lead_in(axis: Axis) -> list[float]:
    """Earlier positions at steady acceleration, whose averages are the three controls of the starting state."""
    times = (np.arange(axis.window + 2) - (axis.window + 1) / 2) * axis.step
    bias = axis.step**2 * (1 / 6 + (axis.window**2 - 1) / 24)  # that the spline and the average add to a parabola
    return list(axis.speed * times + axis.accel * (times**2 / 2 - bias))


@inlined
def _stopping_speed(distance: float, change: float, step: float) -> float:
    """The speed from which slowing by `change` at each step covers exactly `distance`."""
    whole = math.floor((math.sqrt(1 + 8 * distance / (change * step)) - 1) / 2)
    return distance / (step * (whole + 1)) + change * whole / 2
