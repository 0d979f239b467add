"""What generators and critics know in one control cycle."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cornerwise_core.config.robot import RobotParams
from cornerwise_core.costmap.sweep import ObstacleField, swept_gaps
from cornerwise_core.geometry import Floats, Pose, Twist, lengths
from cornerwise_core.spatial.grid import Grid
from cornerwise_core.tracks import Tracks
from dwv_planner.params import LocalPlannerParams
from dwv_planner.path_handler import ReferencePath
from dwv_planner.prediction.people import Forecast, foresee

_NEAREST_AIM = 6  # points along the guide
_AIM_MARGIN = 0.15  # m


class Limits(NamedTuple):
    """What the robot may do now, after speed limits."""

    max_speed: float
    min_speed: float
    max_turn_rate: float
    max_accel: float
    max_turn_accel: float


@dataclass(frozen=True, eq=False)
class PlanningContext:
    """In the odometry frame, at the instant when the next command will take effect."""

    robot: RobotParams
    params: LocalPlannerParams
    limits: Limits
    pose: Pose
    velocity: Twist
    guide: ReferencePath
    obstacles: ObstacleField
    people: Tracks
    grid: Grid
    risk: Floats | None  # of blind spots, on `grid`
    room_behind: float  # m that the robot has seen to be free
    intended: Floats  # the positions chosen in the last cycle, if any

    @property
    def steps(self) -> int:
        return max(round(self.params.horizon / self.params.time_step), 1)

    @cached_property
    def times(self) -> Floats:
        """Of a candidate's poses, from 0."""
        return np.arange(self.steps + 1) * self.params.time_step

    @cached_property
    def forecast(self) -> Forecast:
        return foresee(self.people, self.times, self.obstacles, self.pose.xy, self.reach, self.params)

    @property
    def reach(self) -> Floats:
        """How far the robot's outline can get from where its centre is, by each step."""
        fastest = max(self.limits.max_speed, -self.limits.min_speed, abs(self.velocity.speed))
        return fastest * self.times + self.robot.shape.circumscribed

    @cached_property
    def is_cramped(self) -> bool:
        """Whether the robot has corners, and something still is within their swing."""
        shape = self.robot.shape
        here = self.pose.xy
        swing = shape.circumscribed + self.robot.margin
        return len(shape.corners) > 0 and bool(lengths(self.obstacles.points - here).min() < swing)

    @cached_property
    def aim(self) -> Floats:
        """The goal for DWA and DWV, which know nothing of paths: towards the farthest point on it in plain reach."""
        guide = self.guide
        here = self.pose.xy
        last = min(round(self.params.lookahead / guide.spacing), len(guide.points) - 1)
        targets = guide.points[last : min(_NEAREST_AIM, last) - 1 : -max(last // 12, 1)][::-1]
        lines = np.zeros((len(targets), 2, 5), order="F")
        lines[:, 0, :2] = here
        lines[:, 1, :2] = targets
        lines[:, :, 2] = np.arctan2(targets[:, 1:] - here[1], targets[:, :1] - here[0])
        gaps = swept_gaps(self.obstacles, self.robot.shape, lines, _AIM_MARGIN)
        target = targets[np.flatnonzero(gaps[:, 1] >= np.minimum(gaps[:, 0], _AIM_MARGIN) - 1e-6).max(initial=0)]
        if guide.stops and np.array_equal(target, guide.points[-1]):
            return target
        return here + (target - here) * self.params.lookahead / max(math.dist(target, here), 1e-6)
