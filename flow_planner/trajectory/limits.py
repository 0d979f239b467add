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

_CREDIBLE = Twist(20.0, 80.0)  # four times the most that `robot.max_speed` and `robot.max_turn_rate` accept


class Limits(NamedTuple):
    speed: float
    turn_rate: float
    accel: float
    turn_accel: float
    sideways_accel: float
    jerk: float
    emergency_accel: float  # for braking, when a gentle stop would hit something

    @classmethod
    def of(cls, settings: Settings) -> Limits:
        robot = settings[RobotParams]
        comfort = settings[TrajectoryParams]
        return cls(
            speed=robot.max_speed,
            turn_rate=robot.max_turn_rate,
            accel=min(robot.max_accel, comfort.max_accel),
            turn_accel=robot.max_turn_accel,
            sideways_accel=comfort.max_sideways_accel,
            jerk=comfort.max_jerk,
            emergency_accel=robot.max_accel,
        )

    def slowed(self, pace: float) -> Limits:
        """The limits that a motion within these would keep if it were played at `pace` times its speed."""
        orders = (1, 1, 2, 2, 2, 3, 0)
        return Limits(*(limit * pace**order for limit, order in zip(self, orders, strict=True)))


def is_credible(velocity: Twist) -> bool:
    """An encoder that wraps round reports a velocity from which it would take for ever to work out a stop."""
    return abs(velocity.speed) <= _CREDIBLE.speed and abs(velocity.turn_rate) <= _CREDIBLE.turn_rate


@kernel
def excess(controls: Floats, step: float, limits: Limits) -> Floats:
    """For each piece of a spline, roughly the factor by which it must slow down. At most 1 is within the limits."""
    factors = np.empty(len(controls) - 3)
    for i in range(len(factors)):
        before = complex(controls[i + 1, 0] - controls[i, 0], controls[i + 1, 1] - controls[i, 1]) / step
        now = complex(controls[i + 2, 0] - controls[i + 1, 0], controls[i + 2, 1] - controls[i + 1, 1]) / step
        after = complex(controls[i + 3, 0] - controls[i + 2, 0], controls[i + 3, 1] - controls[i + 2, 1]) / step
        speed = abs(now)
        turn_rate = (controls[i + 2, 2] - controls[i + 1, 2]) / step
        turn_accel = ((controls[i + 3, 2] - controls[i + 2, 2]) / step - turn_rate) / step
        squared = max(
            abs(abs(after) - speed) / step / limits.accel,
            abs(turn_accel) / limits.turn_accel,
            abs(speed * turn_rate) / limits.sideways_accel,
            abs(after - 2 * now + before) / step**2 / limits.jerk,
        )
        factors[i] = max(speed / limits.speed, abs(turn_rate) / limits.turn_rate, math.sqrt(squared))
    return factors
