"""Candidates that steer along the path, after first waiting, veering or backing off.

An arc cannot follow a winding corridor, wait and then go, or dodge and return. These can, because each is a small
feedback controller rolled out under the robot's acceleration limits.
"""

import itertools
import math

import numpy as np

from cornerwise_core.geometry import Floats, Pose, Twist, approach, drive, wrap
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.params import Settings
from dwv_planner.generators.dwa import record
from dwv_planner.guide import Guide, follow_index
from dwv_planner.params import LocalPlannerParams
from dwv_planner.scene import Limits, Scene

_LOOKAHEAD, _LOOKAHEAD_TIME = 0.2, 0.45  # m at rest, and s of travel
_TURN_GAIN = 3.5  # 1/s
_SPIN_BEYOND = 1.2  # rad of heading error at which the robot turns on the spot
_BRAKING = 0.7  # share of the acceleration limits that planned stops use


def _repertoire() -> Floats:
    """Rows of: the opening's duration (s), speed and veer (rad); then the speed and offset (m) along the path.

    Speeds are shares of the top speed. A veer is from the path's direction, or in reverse from the robot's heading.
    """

    def both_ways(*values: float) -> list[float]:
        return [0.0, *values, *(-value for value in values)]

    offsets, veers = both_ways(0.03, 0.07, 0.13, 0.22, 0.35, 0.55, 0.8), both_ways(0.35, 0.7, 1.1, 1.6, 2.2, 2.8)
    follow = itertools.product([0], [0], [0], [1, 0.8, 0.6, 0.4, 0.2], offsets)
    veer = itertools.product([0.6, 1.2, 2.2, 3.5], [1, 0.5], veers, [1], [0])
    sidle = itertools.product([1.5, 3], [0.2], veers, [0.4], [0])
    wait = itertools.product([0.5, 1, 2, 3, math.inf], [0], [0], [1], [0])
    back = itertools.product([0.6, 1.2, 2.5], [-1, -0.4], both_ways(0.4), [1], [0])
    return np.array([*follow, *veer, *sidle, *wait, *back], float)


class Manoeuvres:
    def __init__(self, settings: Settings) -> None:
        self._dt, self._repertoire = settings[LocalPlannerParams].time_step, _repertoire()

    def __call__(self, scene: Scene) -> Floats:
        guide = scene.guide
        tangents = np.gradient(guide.points, axis=0) / guide.spacing
        return _roll_out(
            scene.pose, scene.velocity, scene.limits, guide, tangents, self._repertoire, scene.steps, self._dt
        )


@kernel
def _roll_out(
    pose: Pose, velocity: Twist, limits: Limits, guide: Guide, tangents: Floats, plans: Floats, steps: int, dt: float
) -> Floats:
    states, points, last = np.empty((len(plans), steps + 1, 5)), guide.points, len(guide.points) - 1
    ahead = min(math.ceil(1.0 / guide.spacing), last)
    onward = math.atan2(points[ahead, 1] - pose.y, points[ahead, 0] - pose.x)
    for i in range(len(plans)):
        opening, first_share, veer, share, offset = plans[i, 0], plans[i, 1], plans[i, 2], plans[i, 3], plans[i, 4]
        (x, y, yaw), (speed, turn_rate), index = pose, velocity, 0
        record(states, i, 0, x, y, yaw, speed, turn_rate)
        for step in range(1, steps + 1):
            if (step - 0.5) * dt >= opening:
                index = follow_index(guide, index, x, y)
                target = min(index + math.ceil((_LOOKAHEAD + _LOOKAHEAD_TIME * abs(speed)) / guide.spacing), last)
                beyond = (last - target) * guide.spacing if guide.stops else math.inf
                aside = offset * min(beyond, 1.0)
                dx = points[target, 0] - aside * tangents[target, 1] - x
                dy = points[target, 1] + aside * tangents[target, 0] - y
                distance = math.sqrt(dx * dx + dy * dy)
                error = wrap(math.atan2(dy, dx) - yaw) if distance + beyond > 0.03 else 0.0
                stopping = max(distance + beyond - abs(speed) * dt - 0.02, 0.0)
                cruise = min(share * limits.max_speed, math.sqrt(2 * _BRAKING * limits.max_accel * stopping))
                want_speed, want_turn = _steer(limits, error, cruise, max(_TURN_GAIN, 2 * speed / max(distance, 0.1)))
            elif first_share >= 0:
                want_speed, want_turn = _steer(
                    limits, wrap(onward + veer - yaw), first_share * limits.max_speed, _TURN_GAIN
                )
            else:
                want_speed, want_turn = _steer(
                    limits, wrap(pose.yaw + veer - yaw), -first_share * limits.min_speed, _TURN_GAIN
                )
            new_speed = approach(speed, want_speed, limits.max_accel * dt)
            new_turn = approach(turn_rate, want_turn, limits.max_turn_accel * dt)
            x, y, yaw = drive(x, y, yaw, (speed + new_speed) / 2, (turn_rate + new_turn) / 2, dt)
            speed, turn_rate = new_speed, new_turn
            record(states, i, step, x, y, yaw, speed, turn_rate)
    return states


@inlined
def _steer(limits: Limits, error: float, cruise: float, gain: float) -> tuple[float, float]:
    """Turn out a heading error without overshoot, slowing the more the larger it is."""
    size = abs(error)
    turn = min(gain * size, math.sqrt(2 * _BRAKING * limits.max_turn_accel * size), limits.max_turn_rate)
    return cruise * max(1 - (size / _SPIN_BEYOND) ** 2, 0.0), math.copysign(turn, error)
