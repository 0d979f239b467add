"""What a speed limit of zero means."""

from cornerwise_core.config.robot import RobotParams

STANDSTILL = 1e-3  # m/s; to Nav2 a limit of 0 means none, so this stands for 0 in messages


def forbids_turning(robot: RobotParams, speed_limit: float) -> bool:
    """Whether this limit (m/s) stops a turn on the spot too. Only a round robot turns without sweeping new ground."""
    return speed_limit <= STANDSTILL and len(robot.shape.corners) > 0
