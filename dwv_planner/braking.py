"""Whether the robot could still be stopped after a command. Swerving is no excuse: a fault sends only zero."""

import math

import numpy as np

from cornerwise_core.costmap.sweep import least_allowed, swept_gaps
from cornerwise_core.geometry import Bools, Floats, approach, drive
from cornerwise_core.kernels import kernel
from dwv_planner.generators.base import blank_states, record
from dwv_planner.scene import Limits, PlanningContext


def can_stop(scene: PlanningContext, states: Floats) -> Bools:
    """For each candidate, whether braking hard after its first step keeps clear of everything still."""
    stops = _brake(np.ascontiguousarray(states[:, :2]), scene.limits, scene.params.time_step)
    gaps = swept_gaps(scene.obstacles, scene.robot.shape, stops, scene.robot.margin)
    return gaps[:, -1] >= least_allowed(gaps[0, 0], scene.robot.margin)


@kernel
def _brake(starts: Floats, limits: Limits, dt: float) -> Floats:
    speeds = np.abs(starts[:, 1, 3])
    turn_rates = np.abs(starts[:, 1, 4])
    steps = 1 + math.ceil(max(speeds.max() / limits.max_accel, turn_rates.max() / limits.max_turn_accel) / dt)
    states = blank_states(len(starts), steps)
    states[:, :2] = starts
    for i in range(len(starts)):
        x, y, yaw, speed, turn_rate = starts[i, 1]
        for step in range(2, steps + 1):
            slower = approach(speed, 0.0, limits.max_accel * dt)
            straighter = approach(turn_rate, 0.0, limits.max_turn_accel * dt)
            x, y, yaw = drive(x, y, yaw, (speed + slower) / 2, (turn_rate + straighter) / 2, dt)
            speed = slower
            turn_rate = straighter
            record(states, i, step, x, y, yaw, speed, turn_rate)
    return states
