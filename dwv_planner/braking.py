"""Checks that the robot can brake to a stop after a command. It may not swerve, because a fault sends only zero."""

import math
from collections.abc import Sequence

import numpy as np

from cornerwise_core.costmap.sweep import least_allowed, swept_gaps
from cornerwise_core.geometry import Bools, Floats, Twist, approach, drive
from cornerwise_core.kernels import kernel
from dwv_planner.generators.base import blank_states, record
from dwv_planner.planning_context import KinematicLimits, PlanningContext
from dwv_planner.state_columns import SPEED, TURN_RATE


def can_stop(context: PlanningContext, states: Floats) -> Bools:
    """For each candidate, whether braking hard after its first step keeps clear of static obstacles."""
    stops = brake(context, states)
    gaps = swept_gaps(context.obstacles, context.robot.shape, stops, context.robot.margin)
    return gaps[:, -1] >= least_allowed(gaps[0, 0], context.robot.margin)


def brake(context: PlanningContext, states: Floats) -> Floats:
    """Each candidate's first step, and then a stop as hard as the robot can."""
    return _brake(np.ascontiguousarray(states[:, :2]), context.limits, context.params.time_step)


def first_steps(context: PlanningContext, commands: Sequence[Twist]) -> Floats:
    """Candidates of one step, each of which ends at the velocity of a command."""
    before = context.velocity
    dt = context.params.time_step
    ends = [drive(*context.pose, (before.speed + v) / 2, (before.turn_rate + w) / 2, dt) for v, w in commands]
    return np.array([[(*context.pose, *before), (*end, *command)] for end, command in zip(ends, commands, strict=True)])


@kernel
def _brake(starts: Floats, limits: KinematicLimits, dt: float) -> Floats:
    speeds = np.abs(starts[:, 1, SPEED])
    turn_rates = np.abs(starts[:, 1, TURN_RATE])
    steps = 1 + math.ceil(max(speeds.max() / limits.max_decel, turn_rates.max() / limits.max_turn_accel) / dt)
    states = blank_states(len(starts), steps)
    states[:, :2] = starts
    for i in range(len(starts)):
        x, y, yaw, speed, turn_rate = starts[i, 1]
        for step in range(2, steps + 1):
            next_speed = approach(speed, 0.0, limits.max_decel * dt)
            next_turn_rate = approach(turn_rate, 0.0, limits.max_turn_accel * dt)
            x, y, yaw = drive(x, y, yaw, (speed + next_speed) / 2, (turn_rate + next_turn_rate) / 2, dt)
            speed = next_speed
            turn_rate = next_turn_rate
            record(states, i, step, x, y, yaw, speed, turn_rate)
    return states
