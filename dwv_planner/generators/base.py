"""What every generator is."""

from abc import ABC, abstractmethod

import numpy as np

from cornerwise_core.geometry import Floats
from cornerwise_core.kernels import inlined, kernel
from dwv_planner.scene import PlanningContext


class Generator(ABC):
    @abstractmethod
    def generate(self, scene: PlanningContext) -> Floats:
        """States [candidate, step, x y yaw speed turn_rate], all within the robot's limits."""

    def note_choice(self, index: int | None) -> None:  # noqa: B027
        """Hear which of the last batch is being driven, if any."""


@kernel
def blank_states(count: int, steps: int) -> Floats:
    return np.empty((5, steps + 1, count)).T


@inlined
def record(states: Floats, i: int, step: int, x: float, y: float, yaw: float, speed: float, turn_rate: float) -> None:
    states[i, step, 0] = x
    states[i, step, 1] = y
    states[i, step, 2] = yaw
    states[i, step, 3] = speed
    states[i, step, 4] = turn_rate


@inlined
def turned(c: float, s: float, angle: float) -> tuple[float, float]:
    """The cosine and sine of a heading after a small turn. Taylor's series is several times faster than the library."""
    square = angle * angle
    along = 1 - square * (0.5 - square * (1 / 24))
    across = angle * (1 - square * (1 / 6 - square * (1 / 120)))
    return c * along - s * across, s * along + c * across
