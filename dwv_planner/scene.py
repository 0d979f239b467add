"""What generators and critics know in one control cycle."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cornerwise_core.costmap.sweep import ObstacleField
from cornerwise_core.geometry import Floats, Pose, Twist
from cornerwise_core.grid import Grid
from cornerwise_core.robot import RobotParams
from cornerwise_core.tracks import Tracks
from dwv_planner.guide import Guide
from dwv_planner.params import LocalPlannerParams


class Limits(NamedTuple):
    """What the robot may do now, after speed limits."""

    max_speed: float
    min_speed: float
    max_turn_rate: float
    max_accel: float
    max_turn_accel: float


@dataclass(frozen=True, eq=False)
class Scene:
    """In the odometry frame, at the instant when the next command will take effect."""

    robot: RobotParams
    params: LocalPlannerParams
    limits: Limits
    pose: Pose
    velocity: Twist
    guide: Guide
    obstacles: ObstacleField
    people: Tracks
    grid: Grid
    risk: Floats | None  # of blind spots, on `grid`
    room_behind: float  # m that the robot has seen to be free

    @property
    def steps(self) -> int:
        return max(round(self.params.horizon / self.params.time_step), 1)

    @cached_property
    def times(self) -> Floats:
        """Of a candidate's poses, from 0."""
        return np.arange(self.steps + 1) * self.params.time_step

    @cached_property
    def predictions(self) -> Floats:
        """Where each person will be: [step, person, xy]."""
        return np.ascontiguousarray(self.people.predict(self.times))

    @cached_property
    def aim(self) -> Floats:
        """The local goal of DWA and DWV."""
        return self.guide.points[min(round(self.params.lookahead / self.guide.spacing), len(self.guide.points) - 1)]
