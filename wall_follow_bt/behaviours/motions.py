"""Driving by position: the thesis's Spur commands (table 3.1).

Places are in the frame of `pilot.estimate`. With `relative=True` they are in the robot's frame as the behaviour begins.
"""

import math

from py_trees.common import Status

from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Pose, Twist, wrap
from wall_follow_bt.behaviours.base import DrivingBehaviour
from wall_follow_bt.control import pure_pursuit
from wall_follow_bt.pilot import Pilot

_XY_GOAL_TOLERANCE = 0.02  # m
_YAW_GOAL_TOLERANCE = 0.03  # rad
_STOPPED_SPEED = 0.03  # m/s
_STOPPED_TURN_RATE = 0.15  # rad/s


def is_at_rest(pilot: Pilot) -> bool:
    return abs(pilot.velocity.speed) < _STOPPED_SPEED and abs(pilot.velocity.turn_rate) < _STOPPED_TURN_RATE


class Placed(DrivingBehaviour):
    """A behaviour with a target pose. `given` is that pose as the caller gave it."""

    def __init__(self, name: str, pilot: Pilot, place: Pose, relative: bool) -> None:
        if not all(map(math.isfinite, place)):
            raise InputError(f"cannot {name} at {tuple(place)}; expected finite numbers")
        super().__init__(name, pilot)
        self.given = place
        self._relative = relative

    def initialise(self) -> None:
        """Fix the target. A relative one is measured from where the robot is now."""
        self._place = self.pilot.estimate.pose.compose(self.given) if self._relative else self.given

    @property
    def place(self) -> Pose:
        """The target (m, rad) in the odometry frame. It shifts when the pose estimate is corrected."""
        return self.pilot.odometry.compose(self.pilot.estimate.pose.inverse().compose(self._place))


class FollowLine(Placed):
    """Join the line through `line` (m, rad) along its heading, and stay on it until something ends the behaviour.

    `line` is in the frame of `pilot.estimate`, or with `relative` in the robot's frame as the behaviour begins. Raises
    InputError if it is not finite.
    """

    def __init__(self, pilot: Pilot, line: Pose, *, relative: bool = False) -> None:
        super().__init__("follow a line", pilot, line, relative)

    def update(self) -> Status:
        """Steer for one tick. RUNNING, or FAILURE if the way stays blocked."""
        pilot = self.pilot
        pilot.steer_for(pure_pursuit.along_line(pilot.odometry, self.place, pilot.params.lookahead), pilot.params.speed)
        return self.keep_going()

    def pose_ahead(self, distance: float) -> Pose:
        """The pose on the line that is `distance` (m) farther along it than the robot, in the odometry frame."""
        line = self.place
        return line.compose(Pose(line.inverse().compose(self.pilot.odometry).x + distance))


class FollowArc(Placed):
    """Join the circle that touches `tangent` (m, rad), and stay on it until something ends the behaviour.

    A positive `radius` (m) turns left. `tangent` is in the frame of `pilot.estimate`, or with `relative` in the robot's
    frame as the behaviour begins. Raises InputError if either is not finite, or if the radius is 0.
    """

    def __init__(self, pilot: Pilot, tangent: Pose, radius: float, *, relative: bool = False) -> None:
        if not 0 < abs(radius) < math.inf:
            raise InputError(f"an arc's radius is {radius}; expected a finite number other than 0")
        super().__init__("follow an arc", pilot, tangent, relative)
        self._radius = radius

    def update(self) -> Status:
        """Steer for one tick. RUNNING, or FAILURE if the way stays blocked."""
        pilot = self.pilot
        params = self.pilot.params
        pilot.steer_for(
            pure_pursuit.along_arc(pilot.odometry, self.place, self._radius, params.lookahead), params.speed
        )
        return self.keep_going()

    def pose_ahead(self, distance: float) -> Pose:
        """The pose on the circle that is `distance` (m) farther round it than the robot, in the odometry frame."""
        radius = self._radius
        centre = self.place.compose(Pose(0.0, radius))
        here = centre.inverse().compose(self.pilot.odometry)
        turn = math.atan2(here.x / radius, -here.y / radius) + distance / radius
        return centre.compose(Pose(yaw=turn)).compose(Pose(0.0, -radius))


class StopAt(Placed):
    """Drive to `pose` (m, rad), stop there, and turn to its heading unless `any_heading` is set.

    `pose` is in the frame of `pilot.estimate`, or with `relative` in the robot's frame as the behaviour begins. Raises
    InputError if it is not finite.
    """

    def __init__(self, pilot: Pilot, pose: Pose, *, relative: bool = False, any_heading: bool = False) -> None:
        super().__init__("stop at a point", pilot, pose, relative)
        self._any_heading = any_heading

    def initialise(self) -> None:
        """Fix the target, and start a new approach."""
        super().initialise()
        self._is_xy_reached = False

    def update(self) -> Status:
        """Steer for one tick. SUCCESS when at rest at the pose, FAILURE if the way stays blocked, else RUNNING."""
        pilot = self.pilot
        place = self.place
        distance = pilot.odometry.distance_to(place)
        self._is_xy_reached |= distance < _XY_GOAL_TOLERANCE
        if self._is_xy_reached:
            heading = pilot.odometry.yaw if self._any_heading else place.yaw
            return Status.SUCCESS if spin(pilot, heading) else self.keep_going()
        pilot.steer_for(place.xy, min(pilot.params.speed, pure_pursuit.arrival_speed(pilot.robot, distance)))
        return self.keep_going()


class Spin(Placed):
    """Stop, and turn the short way to `heading` (rad).

    `heading` is in the frame of `pilot.estimate`, or with `relative` in the robot's frame as the behaviour begins.
    Raises InputError if it is not finite.
    """

    def __init__(self, pilot: Pilot, heading: float, *, relative: bool = False) -> None:
        super().__init__("spin", pilot, Pose(yaw=heading), relative)

    def update(self) -> Status:
        """Turn for one tick. SUCCESS when at rest at the heading, FAILURE if the turn stays blocked, else RUNNING."""
        return Status.SUCCESS if spin(self.pilot, self.place.yaw) else self.keep_going()


class SpinBy(DrivingBehaviour):
    """Stop, and turn through `angle` (rad; positive to the left), which may be more than half a turn.

    Raises InputError if it is not finite.
    """

    def __init__(self, pilot: Pilot, angle: float) -> None:
        if not math.isfinite(angle):
            raise InputError(f"cannot spin by {angle}; expected a finite angle")
        super().__init__("spin", pilot)
        self._angle = angle

    def initialise(self) -> None:
        """Measure the angle from the present heading."""
        self._to_turn = self._angle
        self._yaw = self.pilot.odometry.yaw

    def update(self) -> Status:
        """Turn for one tick. SUCCESS when at rest after the turn, FAILURE if it stays blocked, else RUNNING."""
        pilot = self.pilot
        self._to_turn -= wrap(pilot.odometry.yaw - self._yaw)
        self._yaw = pilot.odometry.yaw
        return Status.SUCCESS if _spin_by(pilot, self._to_turn) else self.keep_going()


class Stop(DrivingBehaviour):
    """Brake until the robot of `pilot` is at rest."""

    def __init__(self, pilot: Pilot) -> None:
        super().__init__("stop", pilot)

    def update(self) -> Status:
        """Command zero velocity. SUCCESS when at rest, and RUNNING before."""
        self.pilot.drive(Twist())
        return Status.SUCCESS if is_at_rest(self.pilot) else Status.RUNNING


def spin(pilot: Pilot, heading: float) -> bool:
    """One tick of turning to a heading in the odometry frame. True when the robot is at rest there."""
    return _spin_by(pilot, wrap(heading - pilot.odometry.yaw))


def _spin_by(pilot: Pilot, angle: float) -> bool:
    if pilot.held_for:
        pilot.senses.keep_memory()
    pilot.drive(pure_pursuit.turn_by(pilot.robot, angle))
    return abs(angle) < _YAW_GOAL_TOLERANCE and is_at_rest(pilot)
