"""Keeps the limits and time-outs of Nav2's stock nodes in step with our controller."""

import logging

from cornerwise.parameters.from_nav2 import SMOOTHER_LIMITS
from cornerwise.parameters.ros_file import ParameterFile, Values
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import InputError
from cornerwise_core.io.yaml_fields import as_number
from cornerwise_core.names import BT_NAVIGATOR

_SMOOTHER_STOP_TIME = 0.1  # s; the base does its own braking, and a ramp could be cut short by deactivation
_MONITOR_REACTION_TIME = 0.2  # s
_MAX_SPIN_DIVISOR = 2  # the behaviour server's top turn rate is the robot's divided by this
_MIN_SPIN_DIVISOR = 5  # the same for its least turn rate
# Whether the greater or the lesser of the user's value and ours is the safe one.
_TIME_OUTS = {
    BT_NAVIGATOR: {"default_server_timeout": max, "default_cancel_timeout": max, "wait_for_service_timeout": max},
    "velocity_smoother": {"velocity_timeout": min},
}

_log = logging.getLogger(__name__)


def limits_for(robot: RobotParams, file: ParameterFile) -> dict[str, Values]:
    """Defaults by node. Raises InputError if the user's smoother would not let the robot do what is planned."""
    _check_smoother(robot, file)
    fastest = max(robot.max_speed, -robot.min_speed)
    braking = max(robot.braking, fastest / _SMOOTHER_STOP_TIME)
    turn_braking = max(robot.max_turn_accel, robot.max_turn_rate / _SMOOTHER_STOP_TIME)
    return {
        "velocity_smoother": {
            "max_velocity": [robot.max_speed, 0.0, robot.max_turn_rate],
            "min_velocity": [robot.min_speed, 0.0, -robot.max_turn_rate],
            "max_accel": [robot.max_accel, 0.0, robot.max_turn_accel],
            "max_decel": [-braking, 0.0, -turn_braking],
        },
        # It holds the speed to distance / T, which takes braking of speed / T.
        "collision_monitor": {
            "FootprintApproach.time_before_collision": fastest / robot.braking + _MONITOR_REACTION_TIME
        },
        "behavior_server": {
            "max_rotational_vel": robot.max_turn_rate / _MAX_SPIN_DIVISOR,
            "min_rotational_vel": robot.max_turn_rate / _MIN_SPIN_DIVISOR,
            "rotational_acc_lim": robot.max_turn_accel,
        },
    }


def safe_time_outs(node: str, shipped: Values, file: ParameterFile) -> Values:
    """A file made from Nav2's own carries time-outs that suit C++ servers, and a base that stops by itself."""
    given = file.of(node)
    safe = {}
    for name, safer in _TIME_OUTS.get(node, {}).items():
        if (value := as_number(given.get(name, shipped[name]))) is None or value <= 0:
            raise InputError(f"{file.path}: {node}'s {name} is {given[name]!r}; expected a number above 0")
        safe[name] = type(shipped[name])(safer(value, shipped[name]))
        if safe[name] != value:
            _log.warning("%s: %s's %s of %g is not safe here; using %g", file.path, node, name, value, safe[name])
    return safe


def _check_smoother(robot: RobotParams, file: ParameterFile) -> None:
    """Refuse a smoother whose limits are below the robot's.

    Overriding either would be unsafe: the planner would count on braking that it lacks, or the robot would go too fast.
    """
    for name, limits in file.named("velocity_smoother").items():
        if name not in SMOOTHER_LIMITS:
            continue
        numbers = [as_number(limit) for limit in limits]
        for limit, ours in zip(numbers[::2], SMOOTHER_LIMITS[name], strict=True):
            if abs(limit or 0.0) < abs(planned := robot.braking if ours == "max_decel" else getattr(robot, ours)):
                raise InputError(
                    f"{file.path}: velocity_smoother's {name} allows {limit:g}, but robot.{ours} is {planned:g}; "
                    f"set robot.{ours} under /** to what the robot can do, or remove {name}"
                )
