"""Correcting the pose from a flat wall whose place is known (Ando, section 5.4)."""

import math
from collections.abc import Callable

import numpy as np
from py_trees.common import Status

from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Pose, lengths
from cornerwise_core.sensors.line_fitting import fit_segments
from wall_follow_bt.behaviours.base import DrivingBehaviour
from wall_follow_bt.behaviours.motions import is_at_rest
from wall_follow_bt.control.pose_estimate import PoseFix
from wall_follow_bt.pilot import Pilot
from wall_follow_bt.sensing.laser import LaserModel

MIN_WALL_LENGTH = 1.0  # m, as in the thesis
_MEASURED_LENGTH = 0.5  # m of wall over which the distance is measured
_MAX_WALL_DISTANCE = 1.5  # m from the robot
_MAX_BEARING_ERROR = math.radians(25)  # rad between the wall's nearest point and the direction in which it is expected
_MIN_PASSING_COSINE = 0.5  # of the heading along the wall; with less, the robot may be about to turn either way
_MIN_SEEN_LENGTH = 0.7  # m of the known wall that a laser must see in one piece; a person or a bin is shorter
_LOOKING_TIME = 2.0  # s at rest, for a passer-by to clear the view


class _KnownWall(DrivingBehaviour):
    def __init__(
        self,
        pilot: Pilot,
        start: tuple[float, float],
        end: tuple[float, float],
        deviation: float = 0.02,
        *,
        on_fix: Callable[[PoseFix], None] | None = None,
    ) -> None:
        super().__init__("correct the pose from a wall", pilot)
        self._line = Pose(*start, math.atan2(end[1] - start[1], end[0] - start[0]))
        self._length = math.dist(start, end)
        self._deviation = deviation
        self._on_fix = on_fix
        if not (MIN_WALL_LENGTH <= self._length < math.inf and deviation > 0):
            raise InputError(f"the known wall is {self._length:g} ± {deviation:g} m; expected 1 m or more, ± over 0")

    def _fix_by_laser(self) -> Status | None:
        """Fuse the distance and the direction of the scanned line that best matches the wall. None if none does."""
        pilot = self.pilot
        if not isinstance(pilot.senses, LaserModel):
            return None
        here = self._line.inverse().compose(pilot.estimate.pose)
        odom_in_wall = here.compose(pilot.odometry.inverse())
        matches = []
        for scan in pilot.senses.scans:
            points = odom_in_wall.apply(scan.points)
            for segment in fit_segments(points[(points[:, 0] >= 0) & (points[:, 0] <= self._length)]).reshape(-1, 2, 2):
                (x1, y1), (x2, y2) = sorted(segment.tolist())
                seen = Pose(x1, y1, math.atan2(y2 - y1, x2 - x1))
                offset = seen.inverse().compose(here).y
                if x2 - x1 >= _MIN_SEEN_LENGTH and abs(seen.yaw) < _MAX_BEARING_ERROR and offset * here.y > 0:
                    matches.append((abs(offset - here.y), abs(offset), -seen.yaw, x2 - x1))
        if not matches:
            return None
        _, distance, heading_error, length = min(matches)
        # Each end of the line is as uncertain as the distance.
        return self._fuse(distance, (heading_error, math.sqrt(2) * self._deviation / length))

    def _fuse(self, distance: float, heading_error: tuple[float, float] | None = None) -> Status:
        estimate = self.pilot.estimate
        error = distance - abs(self._line.inverse().compose(estimate.pose).y)
        if not estimate.fuse_wall(self._line, distance, self._deviation, heading_error):
            turn = f" and {math.degrees(abs(heading_error[0])):.0f}°" if heading_error else ""
            return self.fail(
                f"the wall is {abs(error):.2f} m from where it should be{turn}, too far to be the known one"
            )
        if self._on_fix:
            self._on_fix(estimate.as_fix(self.pilot.time, self._line, has_heading=heading_error is not None))
        return Status.SUCCESS


class CorrectPose(_KnownWall):
    """A condition for `until` that corrects `pilot.estimate` while the job drives along a known flat wall.

    The wall runs from `start` to `end`, each (x, y) in metres in the frame of `pilot.estimate`. `deviation` (m) is the
    standard deviation of the measured distance to it. `on_fix` is called with the result. Raises InputError if the wall
    is shorter than 1 m, or if `deviation` is not above 0.

    The thesis assumes that the robot is at the commanded distance, within 4 cm. Here the distance is measured, and a
    laser measures the wall's direction too.
    """

    def initialise(self) -> None:
        """Drop earlier measurements."""
        self._errors: list[float] = []
        self._first_measured_x = 0.0

    def update(self) -> Status:
        """SUCCESS once the estimate is corrected. FAILURE if the wall was not sensed, or is far from its place."""
        here = self._line.inverse().compose(self.pilot.estimate.pose)
        # A wall has no direction of its own, so measure along it the way that the robot faces.
        along = here.x if math.cos(here.yaw) >= 0 else self._length - here.x
        if abs(here.y) > _MAX_WALL_DISTANCE or along < 0:
            return Status.RUNNING
        if along > self._length:
            has_just_passed = along < self._length + _MEASURED_LENGTH and abs(math.cos(here.yaw)) > _MIN_PASSING_COSINE
            return self.fail("the known wall was not sensed") if has_just_passed else Status.RUNNING
        if not math.isnan(distance := self._measure(-math.copysign(math.pi / 2, here.y) - here.yaw)):
            self._first_measured_x = self._first_measured_x if self._errors else here.x
            self._errors.append(distance - abs(here.y))
        if not self._errors or abs(here.x - self._first_measured_x) < _MEASURED_LENGTH:
            return Status.RUNNING
        # The readings share their error, so they are fused as one.
        return self._fix_by_laser() or self._fuse(abs(here.y) + float(np.median(self._errors)))

    def _measure(self, bearing: float) -> float:
        """The distance (m) to the wall at this bearing (rad) from the robot, or NaN if none is sensed there."""
        pose = self.pilot.odometry
        sensor = self.pilot.senses
        walls = self.pilot.senses.walls
        points = pose.compose(Pose(yaw=bearing)).inverse().apply(walls)
        ranges = np.where(np.abs(np.arctan2(points[:, 1], points[:, 0])) < _MAX_BEARING_ERROR, lengths(points), np.inf)
        is_sensed = ranges.min(initial=np.inf) < 2 * _MAX_WALL_DISTANCE and sensor.is_sure_of(walls[ranges.argmin()])
        return float(ranges.min()) if is_sensed else math.nan


class FixPose(_KnownWall):
    """Stop, and correct `pilot.estimate` from a known flat wall that the laser can see.

    The arguments are those of `CorrectPose`. The wall may be on any side. It fails on a robot that steers by sonar.
    """

    def initialise(self) -> None:
        """Start looking afresh."""
        self._looking_since = math.inf

    def update(self) -> Status:
        """SUCCESS once the estimate is corrected. FAILURE if the wall is not in view, or is far from its place."""
        pilot = self.pilot
        if not is_at_rest(pilot):
            return Status.RUNNING
        self._looking_since = min(self._looking_since, pilot.time)
        status = self._fix_by_laser()
        if status != Status.SUCCESS and pilot.time - self._looking_since < _LOOKING_TIME:
            return Status.RUNNING
        return status or self.fail(f"no laser sees {_MIN_SEEN_LENGTH:g} m of the known wall in one piece")
