"""What generators and critics know in one control cycle."""

import math
from dataclasses import dataclass, field, replace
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
from dwv_planner.prediction.people import Prediction, predict_people
from dwv_planner.state_columns import NUM_COLUMNS, XY, YAW

_MIN_LOOKAHEAD_INDEX = 6  # points along the reference path
_LOOKAHEAD_SAMPLES = 12  # about this many points are tried
_LOOKAHEAD_CLEARANCE = 0.15  # m kept from obstacles on the straight line to the point


class KinematicLimits(NamedTuple):
    """What the robot may do now, after speed limits."""

    max_speed: float
    min_speed: float
    max_turn_rate: float
    max_accel: float
    max_turn_accel: float
    max_decel: float


@dataclass(frozen=True, eq=False)
class PlanningContext:
    """In the odometry frame, at the instant when the next command will take effect."""

    robot: RobotParams
    params: LocalPlannerParams
    limits: KinematicLimits
    pose: Pose
    velocity: Twist
    reference_path: ReferencePath
    obstacles: ObstacleField
    people: Tracks
    grid: Grid
    risk: Floats | None  # of blind spots, on `grid`
    free_distance_behind: float  # m that the robot has seen to be free
    previous_trajectory: Floats  # the positions chosen in the last cycle, if any
    obstacle_ages: Floats = field(default_factory=lambda: np.empty(0))  # s, of the first of the obstacles
    acceleration: float = 0.0  # m/s², of the last command
    is_evading: bool = False  # whether someone must be dodged, by any means

    @property
    def max_jerk(self) -> float:
        """In m/s³; inf if there is no limit now."""
        return self.params.max_jerk if self.params.max_jerk and not self.is_evading else math.inf

    @property
    def steps(self) -> int:
        return max(round(self.params.horizon / self.params.time_step), 1)

    @cached_property
    def times(self) -> Floats:
        """The time of each step, in seconds from now."""
        return np.arange(self.steps + 1) * self.params.time_step

    @cached_property
    def prediction(self) -> Prediction:
        people = self.people.confirmed
        if not self.params.predict_people:
            people = replace(people, states=people.states * [1, 1, 0, 0])
        return predict_people(people, self.times, self.obstacles, self.pose.xy, self.reach, self.params)

    @property
    def reach(self) -> Floats:
        """How far the robot's outline can get from where its centre is, by each step."""
        fastest = max(self.limits.max_speed, -self.limits.min_speed, abs(self.velocity.speed))
        return fastest * self.times + self.robot.shape.circumscribed

    @cached_property
    def cannot_rotate(self) -> bool:
        """Whether the robot has corners, and turning on the spot could bring one too close to a static obstacle."""
        shape = self.robot.shape
        here = self.pose.xy
        swept_radius = shape.circumscribed + self.robot.margin
        return len(shape.corners) > 0 and bool(lengths(self.obstacles.points - here).min() < swept_radius)

    @cached_property
    def lookahead_point(self) -> Floats:
        """The goal for DWA and DWV, which ignore the path: towards its farthest point with a clear straight line."""
        reference_path = self.reference_path
        here = self.pose.xy
        last = min(round(self.params.lookahead / reference_path.spacing), len(reference_path.points) - 1)
        targets = reference_path.points[
            last : min(_MIN_LOOKAHEAD_INDEX, last) - 1 : -max(last // _LOOKAHEAD_SAMPLES, 1)
        ][::-1]
        lines = np.zeros((len(targets), 2, NUM_COLUMNS), order="F")
        lines[:, 0, XY] = here
        lines[:, 1, XY] = targets
        lines[:, :, YAW] = np.arctan2(targets[:, 1:] - here[1], targets[:, :1] - here[0])
        gaps = swept_gaps(self.obstacles, self.robot.shape, lines, _LOOKAHEAD_CLEARANCE)
        target = targets[
            np.flatnonzero(gaps[:, 1] >= np.minimum(gaps[:, 0], _LOOKAHEAD_CLEARANCE) - 1e-6).max(initial=0)
        ]
        if reference_path.stops and np.array_equal(target, reference_path.points[-1]):
            return target
        return here + (target - here) * self.params.lookahead / max(math.dist(target, here), 1e-6)
