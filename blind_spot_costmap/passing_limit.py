"""The usual speed limit: slow enough to stop for someone who steps out of a spot and across the robot's way."""

import math

from blind_spot_costmap.params import BlindSpotParams
from cornerwise_core.config.robot import RobotParams


def passing_speed(ahead: float, aside: float, robot: RobotParams, params: BlindSpotParams) -> float:
    """The limit (m/s) for a spot at that position (m) in the robot's frame; inf for none."""
    contact_distance = robot.shape.circumscribed + params.person_width / 2
    walking_time = max(abs(aside) - contact_distance, 0.0) / params.walking_speed
    if ahead <= _distance_from_creeping(walking_time, robot, params.creep_speed):
        return math.inf  # the robot gets there first, and slowing would only keep it in their way
    stop_before_spot = robot.speed_to_stop_in(ahead - contact_distance - params.margin, params.reaction_time)
    stop_before_person = robot.braking * (walking_time - params.reaction_time)
    return max(stop_before_spot, stop_before_person, params.creep_speed)


def _distance_from_creeping(duration: float, robot: RobotParams, creep_speed: float) -> float:
    """How far (m) the robot gets in that time, if it speeds up from the creep speed."""
    start_speed = min(creep_speed, robot.max_speed)
    end_speed = min(start_speed + robot.max_accel * duration, robot.max_speed)
    return end_speed * duration - (end_speed - start_speed) ** 2 / (2 * robot.max_accel)
