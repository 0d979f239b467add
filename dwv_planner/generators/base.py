"""The interface of a trajectory generator, and the kernels that generators share."""

from abc import ABC, abstractmethod

import numpy as np

from cornerwise_core.geometry import Floats
from cornerwise_core.kernels import inlined, kernel
from dwv_planner.planning_context import PlanningContext
from dwv_planner.state_columns import NUM_COLUMNS, SPEED, TURN_RATE, YAW, X, Y


class Generator(ABC):
    @abstractmethod
    def generate(self, context: PlanningContext) -> Floats:
        """States [candidate, step, x y yaw speed turn_rate], all within the robot's limits."""

    def note_choice(self, index: int | None) -> None:  # noqa: B027
        """Called with the index of the chosen candidate in the last batch, or None if it is not from this one."""


@kernel
def blank_states(count: int, steps: int) -> Floats:
    return np.empty((NUM_COLUMNS, steps + 1, count)).T


@inlined
def record(states: Floats, i: int, step: int, x: float, y: float, yaw: float, speed: float, turn_rate: float) -> None:
    states[i, step, X] = x
    states[i, step, Y] = y
    states[i, step, YAW] = yaw
    states[i, step, SPEED] = speed
    states[i, step, TURN_RATE] = turn_rate


@inlined
def turned(c: float, s: float, angle: float) -> tuple[float, float]:
    """The cosine and sine of a heading after a small turn. Taylor's series is several times faster than the library."""
    square = angle * angle
    along = 1 - square * (0.5 - square * (1 / 24))
    across = angle * (1 - square * (1 / 6 - square * (1 / 120)))
    return c * along - s * across, s * along + c * across
