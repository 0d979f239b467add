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

_LOST_AFTER = 3.0  # s at rest with no wall; longer than it takes a newcomer to count as one
_WEAVE = 0.05  # m by which the robot may come nearer the wall than it means to
_PREFERENCE = 3.0  # m farther that a wall on the chosen side may be than one on the other
_FIRST_LOOK = 0.5  # s in which every sonar has had its say


class FollowWall(DrivingBehaviour):
    """Runs until something ends it. `distance` and `speed` default to the parameters."""

    def __init__(self, pilot: Pilot, side: Side, distance: float | None = None, speed: float | None = None) -> None:
        super().__init__(f"follow the {side.word} wall", pilot)
        self._side = side
        self._speed = pilot.params.speed if speed is None else speed
        self._distance = pilot.params.distance if distance is None else distance
        if not (least := pilot.robot.shape.inscribed + pilot.robot.margin) < self._distance < math.inf:
            raise InputError(f"the distance to the wall is {self._distance:g} m; this robot needs over {least:.3g} m")
        if not 0 < self._speed < math.inf:
            raise InputError(f"the speed along the wall is {self._speed:g} m/s; expected a number above 0")

    def initialise(self) -> None:
        pilot = self.pilot
        self._rule = RULES[pilot.params.rule](pilot, self._side, self._distance)
        self._began = pilot.time
        self._heading = pilot.odometry.yaw
        self._start = pilot.travelled
        self._followed_at = math.nan

    def update(self) -> Status:
        pilot = self.pilot
        is_found = not math.isnan(self._followed_at)
        if self._distance < (least := pilot.senses.blind_zone + _WEAVE):
            cause = f"the distance to the wall is {self._distance:g} m; these sonars need {least:.2f} m or more"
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
            is_astray = self._side * walls[:, 1] < -pilot.robot.shape.inscribed
            behind = np.maximum(-walls[:, 0], 0)  # from the middle of a junction, the corner ahead is the one meant
            chosen = (lengths(walls) + 2 * behind + _PREFERENCE * is_astray).argmin()
            if is_astray[chosen] and pilot.time - self._began < _FIRST_LOOK:
                return False
            target = walls[chosen]
        bearing = math.atan2(target[1], target[0])
        pilot.steer_for(frame.compose(Pose(yaw=bearing)).compose(Pose(lookahead)).xy, self._speed)
        return math.hypot(*target) < self._distance + lookahead
