"""Correcting the pose from a flat wall whose place is known (Ando, section 5.4)."""

import math

import numpy as np
from py_trees.common import Status

from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Pose, lengths
from wall_follow_bt.behaviours.base import DrivingBehaviour
from wall_follow_bt.pilot import Pilot

_MEASURED_LENGTH = 0.5  # m of wall over which the distance is measured
_MAX_WALL_DISTANCE = 1.5  # m from the robot
_MAX_BEARING_ERROR = math.radians(25)  # rad between the wall's nearest point and the direction in which it is expected


class CorrectPose(DrivingBehaviour):
    """A condition for `until` that corrects `pilot.estimate` while the job drives along a known flat wall.

    The wall runs from `start` to `end`, each (x, y) in metres in the frame of `pilot.estimate`. `deviation` (m) is the
    standard deviation of the measured distance to it. Raises InputError if the wall is shorter than 1 m, or if
    `deviation` is not above 0.

    The thesis assumes that the robot is at the commanded distance, within 4 cm. Here the distance is measured.
    """

    def __init__(
        self, pilot: Pilot, start: tuple[float, float], end: tuple[float, float], deviation: float = 0.02
    ) -> None:
        super().__init__("correct the pose from a wall", pilot)
        self._line = Pose(*start, math.atan2(end[1] - start[1], end[0] - start[0]))
        self._length = math.dist(start, end)
        self._deviation = deviation
        if not (2 * _MEASURED_LENGTH <= self._length < math.inf and deviation > 0):
            raise InputError(f"the known wall is {self._length:g} ± {deviation:g} m; expected 1 m or more, ± over 0")

    def initialise(self) -> None:
        """Drop earlier measurements."""
        self._errors: list[float] = []
        self._first_measured_x = 0.0

    def update(self) -> Status:
        """SUCCESS once the estimate is corrected. FAILURE if the wall was not sensed, or is far from its place."""
        estimate = self.pilot.estimate
        here = self._line.inverse().compose(estimate.pose)
        if abs(here.y) > _MAX_WALL_DISTANCE or here.x < 0:
            return Status.RUNNING
        if here.x > self._length:
            return (
                self.fail("the known wall was not sensed")
                if here.x < self._length + _MEASURED_LENGTH
                else Status.RUNNING
            )
        if not math.isnan(distance := self._measure(-math.copysign(math.pi / 2, here.y) - here.yaw)):
            self._first_measured_x = self._first_measured_x if self._errors else here.x
            self._errors.append(distance - abs(here.y))
        if not self._errors or here.x - self._first_measured_x < _MEASURED_LENGTH:
            return Status.RUNNING
        # The readings share their error, so they are fused as one.
        error = float(np.median(self._errors))
        if estimate.fuse_wall(self._line, abs(here.y) + error, self._deviation):
            return Status.SUCCESS
        return self.fail(f"the wall is {abs(error):.2f} m from where it should be, too far to be the known one")

    def _measure(self, bearing: float) -> float:
        """The distance (m) to the wall at this bearing (rad) from the robot, or NaN if none is sensed there."""
        pose = self.pilot.odometry
        sensor = self.pilot.senses
        walls = self.pilot.senses.walls
        points = pose.compose(Pose(yaw=bearing)).inverse().apply(walls)
        ranges = np.where(np.abs(np.arctan2(points[:, 1], points[:, 0])) < _MAX_BEARING_ERROR, lengths(points), np.inf)
        is_sensed = ranges.min(initial=np.inf) < 2 * _MAX_WALL_DISTANCE and sensor.is_sure_of(walls[ranges.argmin()])
        return float(ranges.min()) if is_sensed else math.nan
