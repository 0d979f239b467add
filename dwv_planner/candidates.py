"""A batch of trajectories, and the measurements of it that several critics share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cornerwise_core.costmap.sweep import swept_gaps
from cornerwise_core.geometry import Bools, Floats, lengths
from cornerwise_core.tracks import Tracks
from dwv_planner.manners.road import project
from dwv_planner.path_handler import path_errors
from dwv_planner.planning_context import PlanningContext
from dwv_planner.prediction.people import gaps_to_people
from dwv_planner.state_columns import SPEED, TURN_RATE, XY, YAW

_REJOIN_DISTANCE = 0.5  # m ahead at which a robot beside the path is assumed to rejoin it
_GOAL_RADIUS = 0.05  # m
_GOAL_REACTION_TIME = 0.3  # s allowed before braking for the goal


@dataclass(frozen=True, eq=False)
class Candidates:
    """`states` is [candidate, step, x y yaw speed turn_rate]. Step 0 is now, and step 1 holds the command.

    In memory the candidate varies fastest, so that kernels and NumPy alike work on many candidates at once.
    """

    scene: PlanningContext
    states: Floats

    def __len__(self) -> int:
        return len(self.states)

    @property
    def points(self) -> Floats:
        """[candidate, step, xy], in metres in the odometry frame."""
        return self.states[..., XY]

    @property
    def yaws(self) -> Floats:
        """[candidate, step], in rad."""
        return self.states[..., YAW]

    @property
    def speeds(self) -> Floats:
        """[candidate, step], in m/s."""
        return self.states[..., SPEED]

    @property
    def turn_rates(self) -> Floats:
        """[candidate, step], in rad/s."""
        return self.states[..., TURN_RATE]

    @property
    def times(self) -> Floats:
        """[step], in seconds from now."""
        return self.scene.times

    @property
    def path(self) -> Floats:
        """[point, xy]: the path ahead, from beside the robot, in the odometry frame."""
        return self.scene.reference_path.points

    @cached_property
    def path_offsets(self) -> Floats:
        """[candidate, step], in metres to the left of the path."""
        return project(self.scene.reference_path, self.points.reshape(-1, 2))[:, 1].reshape(self.states.shape[:2])

    @property
    def people(self) -> Tracks:
        """The tracks now, in the odometry frame."""
        return self.scene.people

    @cached_property
    def obstacle_gaps(self) -> Floats:
        """[candidate, step], from the outline to the nearest static obstacle."""
        return swept_gaps(self.scene.obstacles, self.scene.robot.shape, self.states, self.scene.robot.margin)

    @cached_property
    def reversed_by(self) -> Floats:
        """Metres driven backwards."""
        return -np.minimum(self.speeds[:, 1:], 0).sum(axis=1) * self.scene.params.time_step

    @property
    def people_gaps(self) -> Floats:
        """[candidate, step], from the outline to where the nearest person is expected to be, up to a metre or so."""
        return self._to_people[0]

    @property
    def people_margins(self) -> Floats:
        """[candidate, step], the least gap to anyone in standard deviations of where they will be."""
        return self._to_people[1]

    @property
    def intrusions(self) -> Floats:
        """[candidate, step], from 0 outside everyone's personal space to 1 at a touch."""
        return 1 - self._to_people[2]

    @cached_property
    def _to_people(self) -> tuple[Floats, Floats, Floats]:
        return gaps_to_people(self.scene.prediction, self.scene.robot.shape, self.states)

    @cached_property
    def path_errors(self) -> tuple[Floats, Floats, Floats]:
        """See `path_handler.path_errors`."""
        return path_errors(self.scene.reference_path, self.states, _REJOIN_DISTANCE)

    @cached_property
    def arrives(self) -> Bools:
        """Whether each passes over the goal, slowly enough to stop there. Where it would go next does not matter."""
        context = self.scene
        distances = lengths(self.points - self.scene.reference_path.points[-1])
        can_stop = self.speeds[:, 1] <= context.robot.speed_to_stop_in(distances[0, 0], reaction=_GOAL_REACTION_TIME)
        return context.reference_path.stops & can_stop & (distances.min(axis=1) < _GOAL_RADIUS)
