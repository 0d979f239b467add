"""The control laws behind the motion commands (Ando, section 3.2). All are pure pursuit of a point."""

import math

from cornerwise_core.config.robot import RobotParams
from cornerwise_core.geometry import Floats, Pose, Twist, wrap

_ROTATE_IN_PLACE_ANGLE = math.radians(65)  # rad between the heading and the target
_TURN_LIMIT_FRACTION = 0.6  # of the robot's turning limits; the rest is left for corrections
_SETTLING_TIME = 0.2  # s over which the last of a turn or an approach fades out
_MAX_ARC_LOOKAHEAD = 1.0  # rad along a circle


def turn_to(robot: RobotParams, pose: Pose, heading: float) -> Twist:
    """Spin the short way, braking in time."""
    return turn_by(robot, wrap(heading - pose.yaw))


def turn_by(robot: RobotParams, error: float) -> Twist:
    """Spin through this angle, which may be more than half a turn, braking in time."""
    accel = _TURN_LIMIT_FRACTION * robot.max_turn_accel
    lag = accel * (robot.command_delay + _SETTLING_TIME)
    rate = min(math.sqrt(lag**2 + 2 * accel * abs(error)) - lag, _TURN_LIMIT_FRACTION * robot.max_turn_rate)
    return Twist(0.0, math.copysign(rate, error))


def pursue(robot: RobotParams, pose: Pose, target: Floats, speed: float) -> Twist:
    """Drive along the arc through the target. The larger the heading error, the lower the speed, down to a spin."""
    dx, dy = target[0] - pose.x, target[1] - pose.y
    heading = math.atan2(dy, dx)
    error = wrap(heading - pose.yaw)
    speed *= max(1 - (error / _ROTATE_IN_PLACE_ANGLE) ** 2, 0.0)
    curvature = 2 * math.sin(error) / max(math.hypot(dx, dy), 1e-6)
    speed = min(speed, _TURN_LIMIT_FRACTION * robot.max_turn_rate / max(abs(curvature), 1e-6))
    # The spin fades in as the speed fades out, so that the turn rate has no step and no dead spot.
    spin = min((error / _ROTATE_IN_PLACE_ANGLE) ** 4, 1.0) * turn_to(robot, pose, heading).turn_rate
    return Twist(speed, max(speed * curvature, spin, key=abs))


def along_line(pose: Pose, line: Pose, lookahead: float) -> Floats:
    """The point to pursue to join the line that runs through `line` along its heading."""
    return line.compose(Pose(line.inverse().compose(pose).x + lookahead)).xy


def along_arc(pose: Pose, tangent: Pose, radius: float, lookahead: float) -> Floats:
    """The point to pursue to join the circle that touches `tangent`. A positive radius turns left."""
    centre = tangent.compose(Pose(0.0, radius))
    lead = math.copysign(min(lookahead / abs(radius), _MAX_ARC_LOOKAHEAD), radius)
    angle = math.atan2(pose.y - centre.y, pose.x - centre.x) + lead
    return Pose(centre.x, centre.y, angle).compose(Pose(abs(radius))).xy


def arrival_speed(robot: RobotParams, distance: float) -> float:
    """The speed from which the robot comes gently to rest in this distance."""
    return robot.speed_to_stop_in(distance, robot.command_delay + _SETTLING_TIME)
