"""The two ways of steering along a wall. Each is written for a wall on the left, and mirrored."""

import math
from typing import Protocol

import numpy as np

from cornerwise_core.geometry import Floats, Pose, lengths
from wall_follow_bt.behaviours.motions import spin
from wall_follow_bt.control import pure_pursuit
from wall_follow_bt.pilot import Pilot
from wall_follow_bt.sensing.senses import RING
from wall_follow_bt.side import Side
from wall_follow_bt.walls.contour import contour_bearing

_FRONT = len(RING) // 2  # index of the front sonar
_AHEAD_SONARS = range(_FRONT - 3, _FRONT + 3)  # R3, R2, R1 and F stop the robot; L1 and L2 do not
_SIDE_SONARS = _FRONT + np.array([4, 3, 5])  # L4, L3 and L5; the first wins a tie
_DECISION_SPACING = 0.03  # m
_WALL_RANGE_FACTOR = 2  # times the wanted distance, within which a wall counts

# The thesis's four cases, by its numbers.
_NO_CASE = 0
_STOP_AND_TURN = 1
_TURN_AWAY = 2
_ALONG_WALL = 3
_ROUND_CORNER = 4


class Rule(Protocol):
    def __init__(self, pilot: Pilot, side: Side, distance: float) -> None: ...

    def steer(self, speed: float) -> bool:
        """One tick. False if there is no wall to steer by."""


class Contour:
    def __init__(self, pilot: Pilot, side: Side, distance: float) -> None:
        self._pilot = pilot
        self._side = side
        self._distance = distance
        self._heading = math.nan

    def steer(self, speed: float) -> bool:
        pilot = self._pilot
        side = self._side
        pose = self._pilot.odometry
        lookahead = pilot.params.lookahead
        walls = pilot.senses.walls
        ranges = lengths(walls - pose.xy)
        near = pose.inverse().apply(walls[ranges < _WALL_RANGE_FACTOR * self._distance + lookahead]) * [1, side]
        if not len(near):
            return False
        previous = 0.0 if math.isnan(self._heading) else side * (self._heading - pose.yaw)
        bearing = contour_bearing(near, self._distance, lookahead, previous)
        if math.isnan(bearing):  # too far from the wall to meet the contour
            x, y = near[lengths(near).argmin()]
            bearing = math.atan2(y, x)
        self._heading = pose.yaw + side * bearing
        if not pilot.senses.is_sure_of(walls[ranges.argmin()]):
            speed = min(speed, pilot.params.creep_speed)  # a faint edge needs many pings to be heard
        pilot.steer_for(Pose(pose.x, pose.y, self._heading).compose(Pose(lookahead)).xy, speed)
        return True


class FourCases:
    """Ando, section 4.3.2. Every echo is taken for a wall square to the sonar that heard it."""

    def __init__(self, pilot: Pilot, side: Side, distance: float) -> None:
        self._pilot = pilot
        self._side = side
        self._distance = distance
        self._decided_at = self._arc_began = -math.inf
        self.case = _NO_CASE
        self._course = pilot.odometry
        self._is_spinning = False

    def steer(self, speed: float) -> bool:
        pilot = self._pilot
        side = self._side
        pose = self._pilot.odometry
        if not self._is_spinning and pilot.travelled - self._decided_at >= _DECISION_SPACING:
            before = self.case
            self._decided_at = pilot.travelled
            self.case, course = choose_case(pilot.senses.ring(pose)[::side], self._distance, pilot.params.case_margin)
            self._course = pose.compose(Pose(0.0, side * course.y, side * course.yaw))
            self._is_spinning = self.case == _STOP_AND_TURN
            if self.case == _ROUND_CORNER and before not in (_NO_CASE, _ROUND_CORNER):
                self._arc_began = pilot.travelled
        if self._is_spinning:
            self._is_spinning = not spin(pilot, self._course.yaw)
            self._course = pose._replace(yaw=self._course.yaw)
            self._decided_at = pilot.travelled
        elif self.case != _ROUND_CORNER:
            pilot.steer_for(pure_pursuit.along_line(pose, self._course, pilot.params.lookahead), speed)
        elif pilot.travelled - self._arc_began < math.tau * self._distance:
            pilot.steer_for(
                pure_pursuit.along_arc(pose, self._course, side * self._distance, pilot.params.lookahead), speed
            )
        else:
            return False
        return True


def choose_case(ring: Floats, distance: float, margin: float) -> tuple[int, Pose]:
    """The case, and the line or tangent to follow in the robot's frame."""
    for sonar in _AHEAD_SONARS:
        if ring[sonar] <= distance + margin:
            return _STOP_AND_TURN if sonar <= _FRONT else _TURN_AWAY, Pose(yaw=RING[sonar] - math.pi / 2)
    sonar = _SIDE_SONARS[ring[_SIDE_SONARS].argmin()]
    if ring[sonar] < _WALL_RANGE_FACTOR * distance:
        return _ALONG_WALL, Pose(0.0, ring[sonar] - distance, RING[sonar] - math.pi / 2)
    return _ROUND_CORNER, Pose()


RULES: dict[str, type[Rule]] = {"contour": Contour, "four_cases": FourCases}
