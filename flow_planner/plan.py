"""The global planner's request and its result."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cornerwise_core.costmap.layered import Costmap
from cornerwise_core.geometry import Floats, Ints, Pose, Twist
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.spatial.path import Path
from cornerwise_core.spatial.trace import Trace
from flow_planner.cost.bystanders import Bystanders
from flow_planner.cost.cost_grid import PER_GRADE
from flow_planner.trajectory.spline import TimeSpline
from flow_planner.trajectory.timing import TimingProblem, arriving_after, time_parameterise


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
    time: float = 0.0
    walls: Floats | None = None  # the clearance from the map alone
    scans: Sequence[Scan] = ()  # the latest of each sensor
    has_people_near: bool = False
    waiting: tuple[Bystanders, Costmap] | None = None  # who may be waited for, and the costs without them


def combined_risk(risk: Floats, graded: Ints) -> Floats:
    """Risk and graded cost together, from 0 to 1."""
    return np.maximum(np.minimum(risk, 1), graded * np.float32(PER_GRADE))


@dataclass(frozen=True, eq=False)
class Plan:
    """The result of `GlobalPlanner.plan`, in the map frame.

    `path` is the route, and `streamlines` are the flow's lines as rows of x, y (m). The timing is computed on first
    use, because a local planner needs only the path.
    """

    path: Path
    streamlines: list[Floats]
    _problem: TimingProblem
    _arrive_in: float | None
    _gaps: Callable[[Floats], Floats]

    @cached_property
    def spline(self) -> TimeSpline:
        """The pose as a function of time (s) from the start. Raises NavigationError if it cannot be timed."""
        return (
            time_parameterise(self._problem)
            if self._arrive_in is None
            else arriving_after(self._problem, self._arrive_in)
        )

    @cached_property
    def trajectory(self) -> Trace:
        """`spline` sampled as rows of time, x, y, yaw, speed and turn rate, in SI units. Raises as it does."""
        return self.spline.trace()

    @cached_property
    def least_gap(self) -> float:
        """The smallest distance (m) from the footprint to an obstacle along `trajectory`. Raises as it does.

        It is below 0 if the robot starts in contact, or is too fast to stop in time.
        """
        return float(self._gaps(self.trajectory.rows[:, 1:4]).min())

    @property
    def tightest_place(self) -> Floats:
        """Where the robot is (x, y in m) at `least_gap`. Raises as `trajectory` does."""
        return self.trajectory.points[self._gaps(self.trajectory.rows[:, 1:4]).argmin()]
