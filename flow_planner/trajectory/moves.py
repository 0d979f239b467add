"""The three moves that trajectories are made of. Each gives the controls of a time spline that ends at rest."""

import math

import numpy as np
from scipy.interpolate import CubicSpline

from cornerwise_core.geometry import Floats, lengths, wrap
from cornerwise_core.kernels import kernel
from flow_planner.trajectory.limits import TrajectoryLimits, excess
from flow_planner.trajectory.profile import Axis, averaged, fastest, stopping_together
from flow_planner.trajectory.spline import Motion

_CAP_SPACING = 0.04  # m between speed caps
_LIMIT_FRACTION = 0.99  # of each limit, which is aimed for
_FORWARD_JERK_FRACTION = 0.75  # of the limit, for speeding up and braking; curves get the rest
_TURN_RAMP_TIME = 0.4  # s
_MAX_ITERATIONS = 80  # of lowering the speed caps
_START_SPEED_FACTOR = 1.02  # times the starting speed, which is allowed even above the limit
_MAX_OVERSHOOT = 2e-3  # m past the end of the curve
_CURVE_SPEED_FRACTION = 0.9  # of the speed that a bend allows
_TOP_SPEED_FRACTION = 0.998  # of the speed limit
_MIN_CAP = 0.005  # m/s
_PEAK_SPEED_FRACTION = 0.8  # of a piece's peak speed; a cap is lowered from this or the mean, whichever is higher
_CAP_REDUCTION = 0.97  # factor on a cap each time it is lowered
_MAX_SLOWDOWN = 1.5  # the most that a piece's excess divides its cap by in one iteration
_MAX_CAP_RATIO = 1.5  # of a new cap to the old ones; above it, the robot is too fast for the caps to act


def drive(curve: CubicSpline, start: Motion, limits: TrajectoryLimits, cruise: float, step: float) -> Floats | None:
    """Drive along a curve that starts in the robot's direction. None if the robot is too fast to take it."""
    length = float(curve.x[-1])
    axis = _forward_axis(start, limits, step)
    along = np.linspace(0, length, math.ceil(length / _CAP_SPACING) + 2)
    caps = _initial_caps(curve, along, limits, cruise)
    # Widen the limits to include the robot's present motion.
    limits = limits._replace(
        speed=max(
            limits.speed,
            _START_SPEED_FACTOR * axis.speed + max(axis.accel, 0) ** 2 / limits.jerk if axis.speed else 0.0,
        ),
        accel=max(limits.accel, abs(axis.accel) / _LIMIT_FRACTION),
    )
    for _ in range(_MAX_ITERATIONS):
        positions = fastest(axis, length, caps)
        travelled = averaged(positions, axis.window)
        if travelled.max() > length + _MAX_OVERSHOOT:
            return None
        tangents = curve(travelled, 1)
        controls = np.column_stack([curve(travelled), np.unwrap(np.arctan2(tangents[:, 1], tangents[:, 0]))])
        factors = excess(controls, step, limits)
        if factors.max() <= 1:
            return controls
        if not _lower_caps(caps, positions / along[1], factors, axis.window, along[1] / step):
            return None
    return None


def turn(start: Motion, yaw: float, limits: TrajectoryLimits, step: float) -> Floats:
    """Turn on the spot to `yaw`, the short way round."""
    return turn_by(start, wrap(float(yaw - start.pose.yaw)), limits, step)


def turn_by(start: Motion, angle: float, limits: TrajectoryLimits, step: float) -> Floats:
    axis = _turning_axis(start, limits, step)
    angles = fastest(axis, angle, np.full(2, _LIMIT_FRACTION * limits.turn_rate))
    return np.array(start.pose) + np.outer(averaged(angles, axis.window), [0, 0, 1])


def brake(start: Motion, limits: TrajectoryLimits, step: float) -> Floats:
    """Brake to rest along the arc that the robot is on."""
    forward = _forward_axis(start, limits, step)
    turning = _turning_axis(start, limits, step)
    turning = turning._replace(window=min(turning.window, forward.window))  # an emergency stop has no time for a ramp
    travelled, turned = stopping_together(forward, turning)
    yaws = start.pose.yaw + turned
    positions = np.cumsum(np.append(0, np.diff(travelled) * np.exp(0.5j * (yaws[1:] + yaws[:-1]))))
    positions += complex(*start.pose[:2]) - positions[:3] @ [1 / 6, 4 / 6, 1 / 6]
    return np.column_stack([positions.real, positions.imag, yaws])


def _forward_axis(start: Motion, limits: TrajectoryLimits, step: float) -> Axis:
    accel = _LIMIT_FRACTION * limits.accel
    window = math.ceil(2 * accel / (_FORWARD_JERK_FRACTION * limits.jerk) / step)
    speed = float(start.velocity.speed)
    change = float(start.accel.speed)
    ramp = (window + 1) * step
    if speed * change < 0:  # release hard braking at once; a slow release would carry on into reverse
        hardest = max(2 * abs(speed) / ramp, math.sqrt(2 * abs(speed) * accel / (window * step)))
        change = math.copysign(min(abs(change), hardest), change)
    return Axis(speed, change, accel, window, step)


def _turning_axis(start: Motion, limits: TrajectoryLimits, step: float) -> Axis:
    rate = float(start.velocity.turn_rate)
    change = float(start.accel.turn_rate)
    return Axis(rate, change, _LIMIT_FRACTION * limits.turn_accel, math.ceil(_TURN_RAMP_TIME / step), step)


def _initial_caps(curve: CubicSpline, along: Floats, limits: TrajectoryLimits, cruise: float) -> Floats:
    """The speeds at which each place could be passed steadily."""
    first = curve(along, 1)
    second = curve(along, 2)
    stretch = lengths(first) + 1e-9
    curvature = (first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) / stretch**3
    abs_curvature = np.abs(curvature) + 1e-9
    curvature_rate = np.abs(np.gradient(curvature, along[1])) + 1e-9
    turning = [
        limits.turn_rate / abs_curvature,
        np.sqrt(limits.sideways_accel / abs_curvature),
        np.sqrt(limits.turn_accel / curvature_rate),
        np.cbrt(limits.jerk / np.hypot(curvature_rate, abs_curvature**2)),
    ]
    top_speed = min(cruise, _TOP_SPEED_FRACTION * limits.speed)
    caps = np.minimum(_CURVE_SPEED_FRACTION * np.minimum.reduce(turning), top_speed) / stretch
    return np.maximum(caps, min(cruise, _MIN_CAP))


@kernel
def _lower_caps(caps: Floats, positions: Floats, factors: Floats, window: int, to_speed: float) -> bool:
    """Slow down all the steps that a piece over its limits was averaged from. False if that can change nothing."""
    before = caps.copy()
    helps = True
    for piece in range(len(factors)):
        if factors[piece] <= 1:
            continue
        first = min(piece, len(positions) - 2)
        last = min(piece + window + 2, len(positions) - 1)
        peak = max(np.diff(positions[first : last + 1]).max(), 0.0)
        mean = (positions[last] - positions[first]) / (last - first)
        cap = to_speed * max(mean, _PEAK_SPEED_FRACTION * peak) * _CAP_REDUCTION / min(factors[piece], _MAX_SLOWDOWN)
        low = max(int(positions[first]), 0)
        high = min(max(int(positions[last]), 0) + 2, len(caps))
        if low >= high:  # it has overshot the end, where there are no caps
            return False
        helps &= cap < before[low:high].max() * _MAX_CAP_RATIO
        caps[low:high] = np.minimum(caps[low:high], np.minimum(cap, _CAP_REDUCTION * before[low:high].max()))
    return helps
