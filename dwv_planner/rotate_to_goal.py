"""Turning on the spot, at the goal."""

import math

import numpy as np

from cornerwise_core.costmap.sweep import least_allowed, swept_gaps
from cornerwise_core.geometry import Twist, wrap
from dwv_planner.planning_context import PlanningContext
from dwv_planner.state_columns import YAW

_SWEEP_SAMPLES = 64  # poses checked along the turn
_TURN_GAIN = 4  # 1/s


def turn_to(context: PlanningContext, yaw: float) -> Twist | None:
    """Turn the short way, or the long way if only that is clear; None if the outline would hit something both ways."""
    pose = context.pose
    limits = context.limits
    short = wrap(yaw - context.pose.yaw)
    for angle in (short, short - math.copysign(math.tau, short)):
        poses = np.asfortranarray(np.tile([*pose, 0.0, 0.0], (1, _SWEEP_SAMPLES, 1)))
        poses[0, :, YAW] += np.linspace(0, angle, _SWEEP_SAMPLES)
        gaps = swept_gaps(context.obstacles, context.robot.shape, poses, context.robot.margin)[0]
        if gaps[-1] >= least_allowed(gaps[0], context.robot.margin):
            rate = min(_TURN_GAIN * abs(angle), math.sqrt(limits.max_turn_accel * abs(angle)), limits.max_turn_rate)
            return Twist(0.0, math.copysign(rate, angle))
    return None
