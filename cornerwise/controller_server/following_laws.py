"""Miyata's laws for following a moving target (2007, appendix A)."""

import math

import numpy as np

from cornerwise.navigator.params import FollowingParams
from cornerwise_core.geometry import Floats, Twist

_MIN_DISTANCE = 1e-3  # m; a nearer target has no bearing


class VirtualTarget:
    """Starts at the set distance from the robot, and catches up with the real target (eq. A.5)."""

    def __init__(self, time: float, robot: Floats, target: Floats, params: FollowingParams) -> None:
        self._start_time = time
        self._rate = params.catch_up_rate
        self._start_gap = (target - robot) * (1 - params.distance / max(math.dist(robot, target), _MIN_DISTANCE))

    def at(self, time: float, position: Floats, velocity: Floats) -> tuple[Floats, Floats]:
        """Its position and velocity, from the real target's. By eq. A.5 the gap between them decays exponentially."""
        gap = self._start_gap * math.exp(-self._rate * (time - self._start_time))
        return position - gap, velocity + self._rate * gap


def accelerations(offset: Floats, target_velocity: Floats, velocity: Twist, params: FollowingParams) -> Twist:
    """The forward (eq. A.3) and turning (eq. A.4) accelerations. The vectors are in the robot's frame."""
    distance = max(math.hypot(*offset), _MIN_DISTANCE)
    bearing = math.atan2(offset[1], offset[0])
    relative = target_velocity - np.array([velocity.speed, 0.0])
    range_rate = relative[0] * math.cos(bearing) + relative[1] * math.sin(bearing)
    bearing_rate = (relative[1] * math.cos(bearing) - relative[0] * math.sin(bearing)) / distance - velocity.turn_rate
    towards = params.speed_gain * range_rate + params.distance_gain * (distance - params.distance)
    turning = params.bearing_gain * bearing + params.bearing_rate_gain * bearing_rate
    return Twist(float(towards * math.cos(bearing)), float(turning))  # the wheels cannot accelerate sideways
