"""What the global planner is asked, and what it answers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cornerwise_core.costmap.layered import Costmap
from cornerwise_core.geometry import Floats, Ints, Pose, Twist
from cornerwise_core.spatial.path import Path
from cornerwise_core.spatial.trace import Trace
from flow_planner.trajectory.spline import TimeSpline
from flow_planner.trajectory.timing import Trip, arriving_after, timed


@dataclass(frozen=True, eq=False)
class Request:
    """All that one plan depends on, so that another thread can solve it while scans keep coming."""

    start: Pose
    goals: Sequence[Pose]
    costmap: Costmap
    risk: Floats
    graded: Ints
    method: str
    any_heading: bool
    velocity: Twist
    arrive_in: float | None


def shown_risk(risk: Floats, graded: Ints) -> Floats:
    """Risk and graded cost together, from 0 to 1."""
    return np.maximum(np.minimum(risk, 1), graded * np.float32(0.01))


@dataclass(frozen=True, eq=False)
class Plan:
    """The timing is worked out when it is first asked for, because a local planner needs only the path."""

    path: Path
    streamlines: list[Floats]
    _trip: Trip
    _arrive_in: float | None
    _gaps: Callable[[Floats], Floats]

    @cached_property
    def spline(self) -> TimeSpline:
        return timed(self._trip) if self._arrive_in is None else arriving_after(self._trip, self._arrive_in)

    @cached_property
    def trajectory(self) -> Trace:
        return self.spline.trace()

    @cached_property
    def least_gap(self) -> float:
        """From the outline to anything solid, along the trajectory (m).

        It is below 0 if the robot starts in contact, is too fast to stop in time, or is too long for a turn.
        """
        return float(self._gaps(self.trajectory.rows[:, 1:4]).min())
