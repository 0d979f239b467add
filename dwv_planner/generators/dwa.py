"""The dynamic window approach: arcs of constant velocity (Kobayashi, section 4.2)."""

import numpy as np

from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Floats, Pose, Twist, approach, drive
from cornerwise_core.kernels import kernel
from dwv_planner.generators.base import Generator, blank_states, record
from dwv_planner.params import LocalPlannerParams
from dwv_planner.scene import PlanningContext


class Dwa(Generator):
    def __init__(self, settings: Settings) -> None:
        self._params = settings[LocalPlannerParams]

    def generate(self, scene: PlanningContext) -> Floats:
        pairs = dynamic_window(scene, self._params)
        return _arcs(scene.pose, scene.velocity, pairs, scene.steps, self._params.time_step)


def dynamic_window(scene: PlanningContext, params: LocalPlannerParams) -> Floats:
    """A grid of (speed, turn rate) over what the robot can reach in one step (eq. 4.3)."""
    limits = scene.limits
    (speed, turn_rate) = scene.velocity
    dt = params.time_step
    speeds = [approach(speed, end, limits.max_accel * dt) for end in (limits.min_speed, limits.max_speed)]
    turns = [approach(turn_rate, side * limits.max_turn_rate, limits.max_turn_accel * dt) for side in (-1, 1)]
    along = _samples(speeds, params.speed_samples)
    across = _samples(turns, params.turn_samples)
    return np.column_stack([along.repeat(len(across)), np.tile(across, len(along))])


def _samples(ends: list[float], count: int) -> Floats:
    """Evenly spaced, but with zero among them if it is in reach, so that the robot can stop and can go straight."""
    values = ends[0] + (ends[1] - ends[0]) / (count - 1) * np.arange(count)
    if ends[0] < 0 < ends[1]:
        values[np.abs(values).argmin()] = 0.0
    values[-1] = ends[1] if values[-1] else 0.0  # exactly, despite rounding
    return values


@kernel
def _arcs(pose: Pose, velocity: Twist, pairs: Floats, steps: int, dt: float) -> Floats:
    states = blank_states(len(pairs), steps)
    for i in range(len(pairs)):
        x, y, yaw = pose
        record(states, i, 0, x, y, yaw, velocity.speed, velocity.turn_rate)
        for step in range(1, steps + 1):
            x, y, yaw = drive(x, y, yaw, pairs[i, 0], pairs[i, 1], dt)
            record(states, i, step, x, y, yaw, pairs[i, 0], pairs[i, 1])
    return states
