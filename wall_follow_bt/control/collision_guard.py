"""The last check on every command: can the robot still stop short of what it has sensed?"""

import math

from cornerwise_core.config.robot import RobotParams
from cornerwise_core.geometry import Floats, Pose, Twist, drive, lengths
from cornerwise_core.kernels import kernel
from cornerwise_core.spatial.footprint import Footprint, point_gap

_STEP = 0.02  # m that any point of the outline moves between checks
_REACTION = 0.2  # s, on top of the base's delay: the age of a reading and one control period
_ROOM = 0.05  # m left beyond the robot's own margin


def safe_share(robot: RobotParams, pose: Pose, command: Twist, obstacles: Floats, gap: float = 0.0) -> float:
    """The share of the command, from 0 to 1, at which the robot may go along the same arc and keep the gap."""
    shape = robot.shape
    reaction = robot.command_delay + _REACTION
    margin = max(robot.margin, gap)
    fastest = abs(command.speed) + (abs(command.turn_rate) * shape.circumscribed if len(shape.corners) else 0.0)
    if fastest < 1e-6 or not len(obstacles):
        return 1.0
    reach = robot.stopping_distance(fastest, reaction) + _ROOM + _STEP
    near = obstacles[lengths(obstacles - pose.xy) < reach + shape.circumscribed + margin]
    arc = command.speed / fastest, command.turn_rate / fastest
    free = _free_travel(shape, margin, *arc, reach, pose.inverse().apply(near))
    return min(robot.speed_to_stop_in(min(free, 2 * reach) - _ROOM, reaction) / fastest, 1.0)


@kernel
def _free_travel(
    shape: Footprint, margin: float, speed: float, turn_rate: float, reach: float, points: Floats
) -> float:
    """How far the robot gets before it is within `margin` of a point, or inf. It may leave one that already is."""
    x, y, yaw = 0.0, 0.0, 0.0
    for step in range(math.ceil(reach / _STEP)):
        x, y, yaw = drive(x, y, yaw, speed, turn_rate, _STEP)
        for px, py in points:
            gap = point_gap(shape, yaw, px - x, py - y)
            if gap < margin and gap < point_gap(shape, 0.0, px, py) - 1e-3:
                return step * _STEP
    return math.inf
