"""The dynamic window approach: arcs of constant velocity (Kobayashi, section 4.2)."""

import numpy as np

from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Floats, Pose, Twist, approach, drive
from cornerwise_core.kernels import kernel
from cornerwise_core.spatial.kinematics import speed_after
from dwv_planner.generators.base import Generator, blank_states, record
from dwv_planner.params import LocalPlannerParams
from dwv_planner.planning_context import PlanningContext


class Dwa(Generator):
    def __init__(self, settings: Settings) -> None:
        self._params = settings[LocalPlannerParams]

    def generate(self, context: PlanningContext) -> Floats:
        window = dynamic_window(context, self._params)
        return _arcs(context.pose, context.velocity, window, context.steps, self._params.time_step)


def dynamic_window(context: PlanningContext, params: LocalPlannerParams) -> Floats:
    """A grid of (speed, turn rate) over what the robot can reach in one step (eq. 4.3)."""
    limits = context.limits
    speed, turn_rate = context.velocity
    dt = params.time_step
    speed_range = [
        speed_after(speed, end, limits.max_accel, limits.max_decel, dt) for end in (limits.min_speed, limits.max_speed)
    ]
    turn_rate_range = [approach(turn_rate, side * limits.max_turn_rate, limits.max_turn_accel * dt) for side in (-1, 1)]
    speeds = _samples(speed_range, params.speed_samples)
    turn_rates = _samples(turn_rate_range, params.turn_samples)
    return np.column_stack([speeds.repeat(len(turn_rates)), np.tile(turn_rates, len(speeds))])


def _samples(ends: list[float], count: int) -> Floats:
    """Evenly spaced, but with zero among them if it is in reach, so that the robot can stop and can go straight."""
    values = ends[0] + (ends[1] - ends[0]) / (count - 1) * np.arange(count)
    if ends[0] < 0 < ends[1]:
        values[np.abs(values).argmin()] = 0.0
    values[-1] = ends[1] if values[-1] else 0.0  # exactly, despite rounding
    return values


@kernel
def _arcs(pose: Pose, velocity: Twist, window: Floats, steps: int, dt: float) -> Floats:
    states = blank_states(len(window), steps)
    for i in range(len(window)):
        x, y, yaw = pose
        speed = window[i, 0]
        turn_rate = window[i, 1]
        record(states, i, 0, x, y, yaw, velocity.speed, velocity.turn_rate)
        for step in range(1, steps + 1):
            x, y, yaw = drive(x, y, yaw, speed, turn_rate, dt)
            record(states, i, step, x, y, yaw, speed, turn_rate)
    return states
