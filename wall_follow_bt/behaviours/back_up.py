"""Reversing along a straight line."""

import math

import numpy as np
from py_trees.common import Status

from cornerwise_core.errors import Code, InputError
from cornerwise_core.geometry import Pose, Twist
from wall_follow_bt.behaviours.motions import Placed, is_at_rest
from wall_follow_bt.control import pure_pursuit
from wall_follow_bt.pilot import Pilot

_DEFAULT_SPEED = 0.15  # m/s, as in Nav2's behaviour trees
_GOAL_TOLERANCE = 0.01  # m
_WATCHED_GAPS = (0.1, 0.5)  # m behind the tail at which the sensors must have a view
_WATCHED_LANES = 5  # across the robot's width


class BackUp(Placed):
    """Reverse `distance` (m) in a straight line from where the robot stands, and stop.

    `speed` (m/s, positive) is 0.15 by default, and never above what `robot.min_speed` allows. Where the sensors do not
    show the way behind, the speed is at most `manoeuvre.crawl_speed`, and `caution` says so. Raises InputError if a
    number is not finite and above 0, or if the robot may not reverse.
    """

    def __init__(self, pilot: Pilot, distance: float, speed: float | None = None) -> None:
        speed = _DEFAULT_SPEED if speed is None else speed
        if not (0 < distance < math.inf and 0 < speed < math.inf):
            raise InputError(f"cannot back up {distance:g} m at {speed:g} m/s; expected finite numbers above 0")
        if not pilot.robot.min_speed:
            raise InputError("cannot back up, because robot.min_speed is 0; set it below 0 to allow reversing")
        super().__init__("back up", pilot, Pose(-distance, 0.0, math.pi), relative=True)
        self._speed = min(speed, -pilot.robot.min_speed)
        shape = pilot.robot.shape
        corners = shape.corners if len(shape.corners) else shape.circumscribed * np.array([[-1, -1], [1, 1]])
        lanes = np.linspace(corners[:, 1].min(), corners[:, 1].max(), _WATCHED_LANES)
        self._watched = np.array([(corners[:, 0].min() - gap, y) for gap in _WATCHED_GAPS for y in lanes])

    def initialise(self) -> None:
        """Fix the line, from where the robot is now."""
        super().initialise()
        self.caution = ""

    def update(self) -> Status:
        """Steer for one tick. SUCCESS when at rest at the end; FAILURE if blocked, or blind and forbidden to crawl."""
        pilot = self.pilot
        tail_first = pilot.odometry.compose(Pose(yaw=math.pi))
        to_go = -self.place.inverse().compose(tail_first).x
        if to_go < _GOAL_TOLERANCE:
            return Status.SUCCESS if is_at_rest(pilot) else Status.RUNNING
        pilot.senses.keep_memory()
        speed = min(self._speed, pure_pursuit.arrival_speed(pilot.robot, to_go))
        if self.caution or not pilot.senses.covers(pilot.odometry.apply(self._watched)):
            crawl_speed = pilot.manoeuvre_params.crawl_speed
            blind = f"the robot cannot see all of the way behind it by {pilot.params.sensor}"
            if not crawl_speed:
                return self.fail(f"{blind}, and manoeuvre.crawl_speed is 0", Code.COLLISION_AHEAD)
            speed = min(speed, crawl_speed)
            self.caution = f"{blind}; speed is held to {min(self._speed, crawl_speed):g} m/s"
        target = pure_pursuit.along_line(tail_first, self.place, pilot.params.lookahead)
        command = pure_pursuit.pursue(pilot.robot, tail_first, target, speed)
        pilot.drive(Twist(-command.speed, command.turn_rate))
        return self.keep_going()
