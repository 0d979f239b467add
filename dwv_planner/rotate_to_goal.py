"""Turning on the spot."""

import math

import numpy as np

from cornerwise_core.costmap.sweep import least_allowed, swept_gaps
from cornerwise_core.geometry import Twist, wrap
from dwv_planner.manoeuvring.speeds import speed_beside
from dwv_planner.planning_context import PlanningContext
from dwv_planner.state_columns import YAW

_SWEEP_SAMPLES = 64  # poses checked along the turn
_TURN_GAIN = 4  # 1/s


def turn_to(context: PlanningContext, yaw: float) -> Twist | None:
    """Turn the short way, or the long way if only that is clear; None if the outline would hit something both ways."""
    short = wrap(yaw - context.pose.yaw)
    long = short - math.copysign(math.tau, short)
    return turn_by(context, short, context.robot.margin) or turn_by(context, long, context.robot.margin)


def turn_by(context: PlanningContext, angle: float, margin: float) -> Twist | None:
    """None if the outline would come within `margin` (m) of something."""
    limits = context.limits
    shape = context.robot.shape
    poses = np.asfortranarray(np.tile([*context.pose, 0.0, 0.0], (1, _SWEEP_SAMPLES, 1)))
    turns = np.linspace(0, angle, _SWEEP_SAMPLES)
    poses[0, :, YAW] += turns
    gaps = swept_gaps(context.obstacles, shape, poses, margin)[0]
    if gaps[-1] < least_allowed(gaps[0], margin):
        return None
    rate = min(_TURN_GAIN * abs(angle), math.sqrt(limits.max_turn_accel * abs(angle)), limits.max_turn_rate)
    if len(shape.corners):  # a corner slows down as it passes close to something
        caps = speed_beside(gaps) / shape.circumscribed
        rate = min(rate, float(np.sqrt(caps**2 + limits.max_turn_accel * np.abs(turns)).min()))
    return Twist(0.0, math.copysign(rate, angle))
