"""The last check on every command: can the robot still stop short of what it has sensed?"""

import math

from cornerwise_core.config.robot import RobotParams
from cornerwise_core.geometry import Floats, Pose, Twist, drive, lengths
from cornerwise_core.kernels import kernel
from cornerwise_core.spatial.footprint import Footprint, point_gap

_CHECK_SPACING = 0.02  # m that any point of the outline moves between checks
_REACTION_TIME = 0.2  # s, on top of the base's delay: the age of a reading and one control period
_STOP_MARGIN = 0.05  # m left beyond the robot's own margin
_MIN_APPROACH = 1e-3  # m by which a gap must shrink to count as getting smaller


def safe_fraction(robot: RobotParams, pose: Pose, command: Twist, obstacles: Floats, gap: float = 0.0) -> float:
    """The fraction of the command, from 0 to 1, at which the robot can follow the same arc and keep `gap` (m)."""
    shape = robot.shape
    reaction = robot.command_delay + _REACTION_TIME
    margin = max(robot.margin, gap)
    fastest = abs(command.speed) + (abs(command.turn_rate) * shape.circumscribed if len(shape.corners) else 0.0)
    if fastest < 1e-6 or not len(obstacles):
        return 1.0
    reach = robot.stopping_distance(fastest, reaction) + _STOP_MARGIN + _CHECK_SPACING
    near = obstacles[lengths(obstacles - pose.xy) < reach + shape.circumscribed + margin]
    unit_speed = command.speed / fastest
    unit_turn_rate = command.turn_rate / fastest
    free = _free_travel(shape, margin, unit_speed, unit_turn_rate, reach, pose.inverse().apply(near))
    return min(robot.speed_to_stop_in(min(free, 2 * reach) - _STOP_MARGIN, reaction) / fastest, 1.0)


@kernel
def _free_travel(
    shape: Footprint, margin: float, speed: float, turn_rate: float, reach: float, points: Floats
) -> float:
    """How far the robot gets before it is within `margin` of a point, or inf.

    It may move away from a point that is already within the margin.
    """
    x, y, yaw = 0.0, 0.0, 0.0
    for step in range(math.ceil(reach / _CHECK_SPACING)):
        x, y, yaw = drive(x, y, yaw, speed, turn_rate, _CHECK_SPACING)
        for px, py in points:
            gap = point_gap(shape, yaw, px - x, py - y)
            if gap < margin and gap < point_gap(shape, 0.0, px, py) - _MIN_APPROACH:
                return step * _CHECK_SPACING
    return math.inf
