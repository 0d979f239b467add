"""Wall following as a behaviour: find a wall, keep to it, and say when it is lost."""

import math

import numpy as np
from py_trees.common import Status

from cornerwise_core.errors import Code, InputError
from cornerwise_core.geometry import Pose, lengths
from wall_follow_bt.behaviours.base import DrivingBehaviour
from wall_follow_bt.pilot import Pilot
from wall_follow_bt.side import Side
from wall_follow_bt.walls.rules import RULES

_LOST_AFTER = 3.0  # s at rest with no wall; longer than a new obstacle takes to count as one
_TRACKING_TOLERANCE = 0.05  # m by which the robot may come nearer the wall than it means to
_WRONG_SIDE_PENALTY = 3.0  # m farther that a wall on the chosen side may be than one on the other
_SENSOR_SWEEP_TIME = 0.5  # s in which every sonar has fired
_BEHIND_WEIGHT = 2  # penalty per metre that a wall lies behind the robot


class FollowWall(DrivingBehaviour):
    """Find a wall and follow it on `side`, until something ends the behaviour.

    `distance` (m, from the robot's centre) and `speed` (m/s) default to `wall_follow.distance` and `wall_follow.speed`.
    Raises InputError if the distance is too small for the robot, if the speed is not above 0, or if either is not
    finite.
    """

    def __init__(self, pilot: Pilot, side: Side, distance: float | None = None, speed: float | None = None) -> None:
        super().__init__(f"follow the {side.word} wall", pilot)
        self._side = side
        self._speed = pilot.params.speed if speed is None else speed
        self._distance = pilot.params.distance if distance is None else distance
        if not (min_distance := pilot.robot.shape.inscribed + pilot.robot.margin) < self._distance < math.inf:
            raise InputError(
                f"the distance to the wall is {self._distance:g} m; this robot needs over {min_distance:.3g} m"
            )
        if not 0 < self._speed < math.inf:
            raise InputError(f"the speed along the wall is {self._speed:g} m/s; expected a number above 0")

    def initialise(self) -> None:
        """Start a new search for a wall."""
        pilot = self.pilot
        self._rule = RULES[pilot.params.rule](pilot, self._side, self._distance)
        self._started_at = pilot.time
        self._heading = pilot.odometry.yaw
        self._start = pilot.travelled
        self._followed_at = math.nan

    def update(self) -> Status:
        """Steer for one tick, and return RUNNING.

        Returns FAILURE if no wall is found, the wall is lost, the way stays blocked, or the distance is too small for
        the sonars.
        """
        pilot = self.pilot
        is_found = not math.isnan(self._followed_at)
        if self._distance < (min_distance := pilot.senses.blind_zone + _TRACKING_TOLERANCE):
            cause = f"the distance to the wall is {self._distance:g} m; these sonars need {min_distance:.2f} m or more"
            return self.fail(cause, Code.INVALID_INPUT)
        if (is_found or self._search()) and self._rule.steer(self._speed):
            self._followed_at = pilot.time
        elif is_found and pilot.time - self._followed_at > _LOST_AFTER:
            return self.fail(f"the {self._side.word} wall is lost")
        elif not is_found and pilot.travelled - self._start > pilot.params.search_distance:
            return self.fail(f"no wall was found in {pilot.params.search_distance:g} m")
        return self.keep_going()

    def _search(self) -> bool:
        """Head for a wall, one on the chosen side for preference, or else straight on. True when it is within reach."""
        pilot = self.pilot
        lookahead = self.pilot.params.lookahead
        frame = pilot.odometry._replace(yaw=self._heading)  # the sides must not change as the robot turns
        walls = frame.inverse().apply(pilot.senses.walls)
        target = np.array([math.inf, 0.0])
        if len(walls):
            is_wrong_side = self._side * walls[:, 1] < -pilot.robot.shape.inscribed
            behind = np.maximum(-walls[:, 0], 0)  # from the middle of a junction, the corner ahead is the one meant
            chosen = (
                lengths(walls) + _BEHIND_WEIGHT * behind + np.where(is_wrong_side, _WRONG_SIDE_PENALTY, 0.0)
            ).argmin()
            if is_wrong_side[chosen] and pilot.time - self._started_at < _SENSOR_SWEEP_TIME:
                return False
            target = walls[chosen]
        bearing = math.atan2(target[1], target[0])
        pilot.steer_for(frame.compose(Pose(yaw=bearing)).compose(Pose(lookahead)).xy, self._speed)
        return math.hypot(*target) < self._distance + lookahead
