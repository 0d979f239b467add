"""Correcting the pose from a flat wall whose place is known (Ando, section 5.4)."""

import math

import numpy as np
from py_trees.common import Status

from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Pose, lengths
from wall_follow_bt.behaviours.base import DrivingBehaviour
from wall_follow_bt.pilot import Pilot

_STRETCH = 0.5  # m of wall over which the distance is measured
_IN_REACH = 1.5  # m
_SQUARE = math.radians(25)  # the wall's nearest point must lie this near the direction in which it is expected


class CorrectPose(DrivingBehaviour):
    """A condition for `until`, beside a job that drives along the wall from `start` to `end`, at least a metre long.

    It succeeds once the estimate has been corrected, and fails if the robot gets past the wall without. The thesis
    takes the distance to be the one that was commanded, give or take 4 cm. Here it is the one that was measured.
    """

    def __init__(
        self, pilot: Pilot, start: tuple[float, float], end: tuple[float, float], deviation: float = 0.02
    ) -> None:
        super().__init__("correct the pose from a wall", pilot)
        self._line = Pose(*start, math.atan2(end[1] - start[1], end[0] - start[0]))
        self._length = math.dist(start, end)
        self._deviation = deviation
        if not (2 * _STRETCH <= self._length < math.inf and deviation > 0):
            raise InputError(f"the known wall is {self._length:g} ± {deviation:g} m; expected 1 m or more, ± over 0")

    def initialise(self) -> None:
        self._errors: list[float] = []
        self._began = 0.0

    def update(self) -> Status:
        estimate = self.pilot.estimate
        here = self._line.inverse().compose(estimate.pose)
        if abs(here.y) > _IN_REACH or here.x < 0:
            return Status.RUNNING
        if here.x > self._length:
            return self.fail("the known wall was not sensed") if here.x < self._length + _STRETCH else Status.RUNNING
        if not math.isnan(distance := self._measure(-math.copysign(math.pi / 2, here.y) - here.yaw)):
            self._began = self._began if self._errors else here.x
            self._errors.append(distance - abs(here.y))
        if not self._errors or here.x - self._began < _STRETCH:
            return Status.RUNNING
        # The readings share their error, so they are fused as one.
        error = float(np.median(self._errors))
        if estimate.fuse_wall(self._line, abs(here.y) + error, self._deviation):
            return Status.SUCCESS
        return self.fail(f"the wall is {abs(error):.2f} m from where it should be, too far to be the known one")

    def _measure(self, bearing: float) -> float:
        pose = self.pilot.odometry
        senses = self.pilot.senses
        walls = self.pilot.senses.walls
        points = pose.compose(Pose(yaw=bearing)).inverse().apply(walls)
        ranges = np.where(np.abs(np.arctan2(points[:, 1], points[:, 0])) < _SQUARE, lengths(points), np.inf)
        is_sensed = ranges.min(initial=np.inf) < 2 * _IN_REACH and senses.is_sure_of(walls[ranges.argmin()])
        return float(ranges.min()) if is_sensed else math.nan
