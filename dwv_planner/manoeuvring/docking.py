"""The last centimetres to a goal whose tolerance is too small for the local planner."""

import math

import numpy as np

from cornerwise_core.costmap.sweep import least_allowed, swept_gaps
from cornerwise_core.geometry import Pose, Twist
from dwv_planner.manoeuvring.speeds import speed_to_arrive
from dwv_planner.planning_context import PlanningContext
from dwv_planner.rotate_to_goal import turn_by

_MAX_TOLERANCE = 0.05  # m; a goal with a larger one needs no docking
_START_DISTANCE = 0.4  # m from the goal
_END_FRACTION = 0.3  # of the tolerance, which is aimed for
_MAX_SPEED = 0.2  # m/s
_MAX_BEARING = 0.3  # rad to the goal, beyond which the robot only turns
_MAX_BACK_DISTANCE = 0.05  # m past the goal, from which it backs instead of turning round


class Docking:
    """Points at the goal and drives to it. The controller then turns the robot to the goal's heading."""

    def __init__(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self.is_active = False

    def update(self, distance: float, path_remaining: float) -> None:
        is_near = self._tolerance <= _MAX_TOLERANCE and max(distance, path_remaining) <= _START_DISTANCE
        self.is_active = is_near and distance > self._tolerance * (_END_FRACTION if self.is_active else 1)

    def command(self, context: PlanningContext, goal: Pose, reverse_speed: float) -> Twist | None:
        """None if the way is blocked. It backs at no more than `reverse_speed` (m/s)."""
        pose = context.pose
        ahead, left, _ = pose.inverse().compose(goal)
        distance = math.hypot(ahead, left)
        if distance < _END_FRACTION * self._tolerance:
            return Twist()
        sign = -1 if ahead < 0 and distance < _MAX_BACK_DISTANCE and reverse_speed > 0 else 1
        bearing = math.atan2(sign * left, sign * ahead)
        turn = turn_by(context, bearing, context.robot.margin)
        if turn is None or abs(bearing) > _MAX_BEARING:
            return turn
        line = np.array([[[*pose, 0.0], [goal.x, goal.y, pose.yaw + bearing, 0.0]]], order="F")
        before, after = swept_gaps(context.obstacles, context.robot.shape, line, context.robot.margin)[0]
        if after < least_allowed(before, context.robot.margin):
            return None
        top = min(_MAX_SPEED, context.limits.max_speed if sign > 0 else reverse_speed)
        speed = min(top, speed_to_arrive(context, distance)) * (1 - abs(bearing) / _MAX_BEARING)
        return Twist(sign * speed, turn.turn_rate)
