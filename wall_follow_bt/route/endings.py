"""The conditions that need no junctions: a distance along a line or an arc, a gate, and a pose fix.

Like `When`, each has a `spot`: where the step's action is to happen, in the robot's frame as the condition succeeds.
"""

import math
from collections.abc import Callable

from py_trees.common import Status

from cornerwise_core.geometry import Pose
from wall_follow_bt.behaviours.base import DrivingBehaviour
from wall_follow_bt.behaviours.conditions import Passed
from wall_follow_bt.behaviours.correction import CorrectPose
from wall_follow_bt.behaviours.motions import FollowArc, FollowLine
from wall_follow_bt.control.pose_estimate import PoseFix
from wall_follow_bt.route.steps import PoseFixed, Target
from wall_follow_bt.route.when import BRAKING_MARGIN, braking_distance

_MIN_CROSSING_COSINE = 0.2  # bounds the way to a gate that the robot meets at a slant


class Reached(DrivingBehaviour):
    """Succeeds after a distance (m) or at a gate. With `stops`, it succeeds early enough to stop there."""

    def __init__(self, name: str, job: DrivingBehaviour, end: float | Target, *, stops: bool) -> None:
        pilot = job.pilot
        super().__init__(name, pilot)
        self._job = job
        self._end = Passed(pilot, end.pose, relative=end.relative) if isinstance(end, Target) else end
        self._stops = stops
        self.spot = Pose()

    def initialise(self) -> None:
        self._start = self.pilot.travelled
        if isinstance(self._end, Passed):
            self._end.initialise()

    def update(self) -> Status:
        pilot = self.pilot
        if isinstance(self._end, Passed):
            here = self._end.place.inverse().compose(pilot.odometry)
            to_go = -here.x / max(math.cos(here.yaw), _MIN_CROSSING_COSINE)
        else:
            to_go = self._end - (pilot.travelled - self._start)
        braking = braking_distance(pilot)
        self.spot = _spot_ahead(self._job, max(to_go, braking))
        return Status.SUCCESS if to_go <= (braking + BRAKING_MARGIN if self._stops else 0.0) else Status.RUNNING


class Fixed(CorrectPose):
    """Succeeds once a known wall has corrected the pose."""

    def __init__(self, job: DrivingBehaviour, wall: PoseFixed, on_fix: Callable[[PoseFix], None] | None) -> None:
        super().__init__(job.pilot, wall.start.pose[:2], wall.end.pose[:2], on_fix=on_fix)
        self.name = str(wall)

    @property
    def spot(self) -> Pose:
        return Pose(braking_distance(self.pilot))  # not on the job's line, which the fix has just moved


def _spot_ahead(job: DrivingBehaviour, distance: float) -> Pose:
    """Where the job will have taken the robot in `distance` metres, in the robot's frame."""
    if isinstance(job, FollowLine | FollowArc):
        return job.pilot.odometry.inverse().compose(job.pose_ahead(distance))
    return Pose(distance)
