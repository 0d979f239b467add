"""Driving by position and by wall in turn: going round obstacles (Ando, section 5.3.2)."""

import math

from py_trees.common import Status

from cornerwise_core.geometry import Pose, Twist, lengths
from wall_follow_bt.behaviours.motions import StopAt
from wall_follow_bt.control import pure_pursuit
from wall_follow_bt.pilot import Pilot
from wall_follow_bt.side import Side
from wall_follow_bt.walls.follow import FollowWall

_MIN_PROGRESS = 0.2  # m nearer the goal that the robot must be before it leaves a wall
_SIDE_MARGIN = 0.15  # m beside the robot's outline in which a thing is in the way
_LINE_TOLERANCE = 0.2  # m from the line, within which the robot is back where its detour began


class DriveTo(StopAt):
    """Drive along the straight line to `goal` (m, rad), go round what is in the way, and stop at the goal.

    An obstacle is followed as a wall on `side` until the line is met again. `goal` is in the frame of `pilot.estimate`,
    or with `relative` in the robot's frame as the behaviour begins. With `any_heading` the robot does not turn at
    the goal. Raises InputError if the goal is not finite, or if `wall_follow.distance` is too small for the robot.

    The thesis leaves the wall as soon as it faces the goal, which can loop for ever in a pocket. Leaving only on the
    line, and nearer the goal than before, cannot. Coming back to where the detour began shows that there is no way.
    """

    def __init__(
        self, pilot: Pilot, goal: Pose, side: Side = Side.RIGHT, *, relative: bool = False, any_heading: bool = False
    ) -> None:
        super().__init__(pilot, goal, relative=relative, any_heading=any_heading)
        self.name = "drive to a point"
        self._wall = FollowWall(pilot, side)

    def initialise(self) -> None:
        """Fix the goal, and the line to it from where the robot is now."""
        super().initialise()
        start = self.place.inverse().compose(self.pilot.odometry)
        self._approach = Pose(yaw=math.atan2(-start.y, -start.x))  # the line's heading in the goal's frame
        self._hit_point: Pose | None = None  # where the detour began, in the line's frame, whose origin is the goal
        self._has_been_away = False

    def update(self) -> Status:
        """Steer for one tick. SUCCESS at the goal; FAILURE if no way is found or wall following fails; else RUNNING."""
        pilot = self.pilot
        line = self.place.compose(self._approach)
        lookahead = self.pilot.params.lookahead
        here = line.inverse().compose(pilot.odometry)
        if self._hit_point:
            is_back = abs(here.y) < lookahead and abs(here.x) < abs(self._hit_point.x) - _MIN_PROGRESS
            if not is_back or self._is_blocked(line):
                return self._go_round(here, self._hit_point)
            self._hit_point = None
        elif self._is_blocked(line):
            self._hit_point = here
            self._has_been_away = False
            self._wall.initialise()
            return self._go_round(here, here)
        if here.x > -lookahead:
            return super().update()
        speed = min(pilot.params.speed, pure_pursuit.arrival_speed(pilot.robot, -here.x))
        pilot.steer_for(pure_pursuit.along_line(pilot.odometry, line, lookahead), speed)
        return self.keep_going()

    def _go_round(self, here: Pose, hit_point: Pose) -> Status:
        reach = self.pilot.params.distance
        self._has_been_away |= here.distance_to(hit_point) > 2 * reach
        if self._has_been_away and here.distance_to(hit_point) < reach and abs(here.y) < _LINE_TOLERANCE:
            self.pilot.drive(Twist())
            return self.fail("the robot has been all round an obstacle, and found no way to the point")
        status = self._wall.update()
        return self.fail(self._wall.feedback_message, self._wall.code) if status == Status.FAILURE else status

    def _is_blocked(self, goal: Pose) -> bool:
        pilot = self.pilot
        pose = self.pilot.odometry
        facing = Pose(pose.x, pose.y, math.atan2(goal.y - pose.y, goal.x - pose.x))
        points = facing.inverse().apply(pilot.senses.walls)
        radius = pilot.robot.shape.circumscribed
        reach = min(
            pilot.params.distance + pilot.params.lookahead, pose.distance_to(goal) + radius + pilot.robot.margin
        )
        return bool(
            ((points[:, 0] > 0) & (abs(points[:, 1]) < radius + _SIDE_MARGIN) & (lengths(points) < reach)).any()
        )
