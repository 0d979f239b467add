"""What a trajectory must keep within."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.geometry import Floats, Twist
from cornerwise_core.kernels import kernel
from flow_planner.params import TrajectoryParams

_MAX_PLAUSIBLE_VELOCITY = Twist(20.0, 80.0)  # m/s, rad/s; four times the most that the robot's parameters accept
_X = 0  # the columns of a spline's controls
_Y = 1
_YAW = 2


class TrajectoryLimits(NamedTuple):
    speed: float  # m/s
    turn_rate: float  # rad/s
    accel: float  # m/s²
    turn_accel: float  # rad/s²
    sideways_accel: float  # m/s²
    jerk: float  # m/s³
    emergency_accel: float  # m/s², for braking, when a gentle stop would hit something

    @classmethod
    def of(cls, settings: Settings) -> TrajectoryLimits:
        robot = settings[RobotParams]
        comfort = settings[TrajectoryParams]
        return cls(
            speed=robot.max_speed,
            turn_rate=robot.max_turn_rate,
            accel=min(robot.max_accel, robot.braking, comfort.max_accel),
            turn_accel=robot.max_turn_accel,
            sideways_accel=comfort.max_sideways_accel,
            jerk=comfort.max_jerk,
            emergency_accel=robot.braking,
        )

    def slowed(self, pace: float) -> TrajectoryLimits:
        """The limits that a motion within these would keep if it were played at `pace` times its speed."""
        orders = (1, 1, 2, 2, 2, 3, 0)
        return TrajectoryLimits(*(limit * pace**order for limit, order in zip(self, orders, strict=True)))


def is_plausible(velocity: Twist) -> bool:
    """False for a velocity such as a wrapped encoder reports. Computing a stop from it would take too long."""
    return (
        abs(velocity.speed) <= _MAX_PLAUSIBLE_VELOCITY.speed
        and abs(velocity.turn_rate) <= _MAX_PLAUSIBLE_VELOCITY.turn_rate
    )


@kernel
def excess(controls: Floats, step: float, limits: TrajectoryLimits) -> Floats:
    """For each piece of a spline, roughly the factor by which it must slow down. At most 1 is within the limits."""
    factors = np.empty(len(controls) - 3)
    for i in range(len(factors)):
        before = complex(controls[i + 1, _X] - controls[i, _X], controls[i + 1, _Y] - controls[i, _Y]) / step
        now = complex(controls[i + 2, _X] - controls[i + 1, _X], controls[i + 2, _Y] - controls[i + 1, _Y]) / step
        after = complex(controls[i + 3, _X] - controls[i + 2, _X], controls[i + 3, _Y] - controls[i + 2, _Y]) / step
        speed = abs(now)
        turn_rate = (controls[i + 2, _YAW] - controls[i + 1, _YAW]) / step
        turn_accel = ((controls[i + 3, _YAW] - controls[i + 2, _YAW]) / step - turn_rate) / step
        squared = max(
            abs(abs(after) - speed) / step / limits.accel,
            abs(turn_accel) / limits.turn_accel,
            abs(speed * turn_rate) / limits.sideways_accel,
            abs(after - 2 * now + before) / step**2 / limits.jerk,
        )
        factors[i] = max(speed / limits.speed, abs(turn_rate) / limits.turn_rate, math.sqrt(squared))
    return factors
