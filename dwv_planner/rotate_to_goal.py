"""Turning on the spot, at the goal."""

import math

import numpy as np

from cornerwise_core.costmap.sweep import least_allowed, swept_gaps
from cornerwise_core.geometry import Twist, wrap
from dwv_planner.scene import PlanningContext


def turn_to(scene: PlanningContext, yaw: float) -> Twist | None:
    """Turn the short way, or the long way if only that is clear; None if the outline would hit something both ways."""
    pose = scene.pose
    limits = scene.limits
    short = wrap(yaw - scene.pose.yaw)
    for angle in (short, short - math.copysign(math.tau, short)):
        poses = np.asfortranarray(np.tile([*pose, 0.0, 0.0], (1, 64, 1)))
        poses[0, :, 2] += np.linspace(0, angle, 64)
        gaps = swept_gaps(scene.obstacles, scene.robot.shape, poses, scene.robot.margin)[0]
        if gaps[-1] >= least_allowed(gaps[0], scene.robot.margin):
            rate = min(4 * abs(angle), math.sqrt(limits.max_turn_accel * abs(angle)), limits.max_turn_rate)
            return Twist(0.0, math.copysign(rate, angle))
    return None
