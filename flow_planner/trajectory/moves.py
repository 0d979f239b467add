"""The three moves that trajectories are made of. Each gives the controls of a time spline that ends at rest."""

import math

import numpy as np
from scipy.interpolate import CubicSpline

from cornerwise_core.geometry import Floats, lengths, wrap
from cornerwise_core.kernels import kernel
from flow_planner.trajectory.limits import Limits, excess
from flow_planner.trajectory.profile import Axis, averaged, fastest, stopping_together
from flow_planner.trajectory.spline import Motion

_CAP_SPACING = 0.04  # m
_SPARE = 0.99  # share of each limit that is aimed for
_FORWARD_JERK = 0.75  # share of the limit that speeding up and braking may use; curves get the rest
_TURN_RAMP = 0.4  # s
_ROUNDS = 80


def drive(curve: CubicSpline, start: Motion, limits: Limits, cruise: float, step: float) -> Floats | None:
    """Along a curve that leaves the way that the robot is going. None if the robot is too fast to take it."""
    length = float(curve.x[-1])
    axis = _forward(start, limits, step)
    along = np.linspace(0, length, math.ceil(length / _CAP_SPACING) + 2)
    caps = _first_caps(curve, along, limits, cruise)
    # What the robot is already doing cannot be held against it.
    limits = limits._replace(
        speed=max(limits.speed, 1.02 * axis.speed + max(axis.accel, 0) ** 2 / limits.jerk if axis.speed else 0.0),
        accel=max(limits.accel, abs(axis.accel) / _SPARE),
    )
    for _ in range(_ROUNDS):
        places = fastest(axis, length, caps)
        travelled = averaged(places, axis.window)
        if travelled.max() > length + 2e-3:
            return None
        tangents = curve(travelled, 1)
        controls = np.column_stack([curve(travelled), np.unwrap(np.arctan2(tangents[:, 1], tangents[:, 0]))])
        factors = excess(controls, step, limits)
        if factors.max() <= 1:
            return controls
        if not _lower_caps(caps, places / along[1], factors, axis.window, along[1] / step):
            return None
    return None


def turn(start: Motion, yaw: float, limits: Limits, step: float) -> Floats:
    """On the spot, the short way round."""
    axis = _turning(start, limits, step)
    angles = fastest(axis, wrap(float(yaw - start.pose.yaw)), np.full(2, _SPARE * limits.turn_rate))
    return np.array(start.pose) + np.outer(averaged(angles, axis.window), [0, 0, 1])


def brake(start: Motion, limits: Limits, step: float) -> Floats:
    """To rest along the arc that the robot is on."""
    forward = _forward(start, limits, step)
    turning = _turning(start, limits, step)
    turning = turning._replace(window=min(turning.window, forward.window))  # an emergency stop has no time for a ramp
    travelled, turned = stopping_together(forward, turning)
    yaws = start.pose.yaw + turned
    places = np.cumsum(np.append(0, np.diff(travelled) * np.exp(0.5j * (yaws[1:] + yaws[:-1]))))
    places += complex(*start.pose[:2]) - places[:3] @ [1 / 6, 4 / 6, 1 / 6]
    return np.column_stack([places.real, places.imag, yaws])


def _forward(start: Motion, limits: Limits, step: float) -> Axis:
    accel = _SPARE * limits.accel
    window = math.ceil(2 * accel / (_FORWARD_JERK * limits.jerk) / step)
    speed = float(start.velocity.speed)
    change = float(start.accel.speed)
    ramp = (window + 1) * step
    if speed * change < 0:  # an emergency stop is let off at once, or easing it off would run on into reverse
        hardest = max(2 * abs(speed) / ramp, math.sqrt(2 * abs(speed) * accel / (window * step)))
        change = math.copysign(min(abs(change), hardest), change)
    return Axis(speed, change, accel, window, step)


def _turning(start: Motion, limits: Limits, step: float) -> Axis:
    rate = float(start.velocity.turn_rate)
    change = float(start.accel.turn_rate)
    return Axis(rate, change, _SPARE * limits.turn_accel, math.ceil(_TURN_RAMP / step), step)


def _first_caps(curve: CubicSpline, along: Floats, limits: Limits, cruise: float) -> Floats:
    """The speeds at which each place could be passed steadily."""
    first = curve(along, 1)
    second = curve(along, 2)
    stretch = lengths(first) + 1e-9
    curvature = (first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) / stretch**3
    bend = np.abs(curvature) + 1e-9
    twist = np.abs(np.gradient(curvature, along[1])) + 1e-9
    turning = [
        limits.turn_rate / bend,
        np.sqrt(limits.sideways_accel / bend),
        np.sqrt(limits.turn_accel / twist),
        np.cbrt(limits.jerk / np.hypot(twist, bend**2)),
    ]
    caps = np.minimum(0.9 * np.minimum.reduce(turning), min(cruise, 0.998 * limits.speed)) / stretch
    return np.maximum(caps, min(cruise, 0.005))


@kernel
def _lower_caps(caps: Floats, places: Floats, factors: Floats, window: int, to_speed: float) -> bool:
    """Slow down all the steps that a piece over its limits was averaged from. False if that can change nothing."""
    before = caps.copy()
    helps = True
    for piece in range(len(factors)):
        if factors[piece] <= 1:
            continue
        first = min(piece, len(places) - 2)
        last = min(piece + window + 2, len(places) - 1)
        top = max(np.diff(places[first : last + 1]).max(), 0.0)
        cap = (
            to_speed * max((places[last] - places[first]) / (last - first), 0.8 * top) * 0.97 / min(factors[piece], 1.5)
        )
        low = max(int(places[first]), 0)
        high = min(max(int(places[last]), 0) + 2, len(caps))
        if low >= high:  # it has overshot the end, where there are no caps
            return False
        helps &= cap < before[low:high].max() * 1.5
        caps[low:high] = np.minimum(caps[low:high], np.minimum(cap, 0.97 * before[low:high].max()))
    return helps
