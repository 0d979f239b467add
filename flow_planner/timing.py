"""Gives a route the fastest timing, from rest to rest, that keeps within the robot's limits."""

import math
from collections.abc import Sequence

import numpy as np

from cornerwise_core.geometry import Floats, Pose, lengths, wrap
from cornerwise_core.kernels import kernel
from cornerwise_core.path import Path
from cornerwise_core.robot import RobotParams
from cornerwise_core.trace import PERIOD, Trace

_SHORTEST_LEG = 1e-3  # m


def timed(start: Pose, legs: Sequence[Floats], final_yaw: float | None, robot: RobotParams, sideways: float) -> Trace:
    """Turn on the spot to face each leg and drive it; then turn to `final_yaw`, if there is one."""
    pieces, pose = [np.array([[0.0, *start, 0.0, 0.0]])], start
    for leg in legs:
        if Path(leg).length > _SHORTEST_LEG:
            drive = _drive(leg, robot, sideways)
            pieces += [_turn(pose, drive[0, 3], robot), drive]
            pose = Pose(*drive[-1, 1:4])
    if final_yaw is not None:
        pieces.append(_turn(pose, final_yaw, robot))

    rows = [pieces[0]]
    for piece in pieces[1:]:
        if len(piece) > 1:
            rows.append(piece[1:] + np.array([rows[-1][-1, 0], 0, 0, 0, 0, 0]))
    joined = np.vstack(rows)
    joined[:, 3] = np.remainder(joined[:, 3] + math.pi, math.tau) - math.pi
    return Trace(joined)


def _instants(duration: float) -> Floats:
    return np.linspace(0, duration, math.ceil(duration / PERIOD) + 1)


def _turn(pose: Pose, yaw: float, robot: RobotParams) -> Floats:
    angle, accel = wrap(float(yaw - pose.yaw)), robot.max_turn_accel
    if abs(angle) < 1e-4:
        return np.empty((0, 6))
    peak = min(robot.max_turn_rate, math.sqrt(abs(angle) * accel))
    ramp, braking_from = peak / accel, abs(angle) / peak
    times = _instants(braking_from + ramp)
    rising, falling = np.minimum(times, ramp), np.maximum(times - braking_from, 0)
    turned = accel * (rising**2 - falling**2) / 2 + peak * (times - rising)
    rows = np.tile([0.0, *pose, 0.0, 0.0], (len(times), 1))
    rows[:, 0], rows[:, 5] = times, np.sign(angle) * accel * (rising - falling)
    rows[:, 3] += np.sign(angle) * turned
    return rows


def _drive(points: Floats, robot: RobotParams, sideways: float) -> Floats:
    if len(points) == 2:  # speeding up and braking each need a piece
        points = np.linspace(points[0], points[1], 3)
    steps = np.maximum(lengths(np.diff(points, axis=0)), 1e-9)
    along = np.concatenate([[0.0], np.cumsum(steps)])
    tangents = np.gradient(points, axis=0)
    headings = np.unwrap(np.arctan2(tangents[:, 1], tangents[:, 0]))
    curvatures = np.diff(headings) / steps

    # Turn rate is curvature times speed. Half of its allowed change goes to each of the two factors.
    bend = np.maximum(np.abs(curvatures), 1e-9)
    sharpest, twist = np.maximum(bend[1:], bend[:-1]), np.maximum(np.abs(np.diff(curvatures)) / steps[1:], 1e-9)
    share = robot.max_turn_accel / 2
    caps = np.minimum.reduce([robot.max_turn_rate / sharpest, np.sqrt(sideways / sharpest), np.sqrt(share / twist)])
    speeds = _reachable(np.pad(np.minimum(caps, robot.max_speed), 1), steps, np.minimum(robot.max_accel, share / bend))

    durations = 2 * steps / (speeds[1:] + speeds[:-1])
    starts = np.concatenate([[0.0], np.cumsum(durations)])
    times = _instants(starts[-1])
    piece = np.minimum(np.searchsorted(starts, times, side="right") - 1, len(steps) - 1)
    speed = np.interp(times, starts, speeds)
    travelled = along[piece] + (speeds[piece] + speed) / 2 * (times - starts[piece])
    pose = [np.interp(travelled, along, values) for values in (*points.T, headings)]
    return np.column_stack([times, *pose, speed, speed * curvatures[piece]])


@kernel
def _reachable(caps: Floats, steps: Floats, accels: Floats) -> Floats:
    """The highest speeds under the caps that can be both reached and braked from."""
    speeds = caps.copy()
    for i in range(len(steps)):
        speeds[i + 1] = min(speeds[i + 1], math.sqrt(speeds[i] ** 2 + 2 * accels[i] * steps[i]))
    for i in range(len(steps) - 1, -1, -1):
        speeds[i] = min(speeds[i], math.sqrt(speeds[i + 1] ** 2 + 2 * accels[i] * steps[i]))
    return speeds
