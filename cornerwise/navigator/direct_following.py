"""Following by Miyata's laws: the controller is told where the target is, and a route is planned only for a detour."""

import math
from concurrent.futures import Future

import numpy as np

from cornerwise.navigator.navigate_task import NavServers
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Floats, Pose
from cornerwise_core.safety.timing import EPSILON
from cornerwise_core.spatial.path import Path

FOLLOWING_ID = "FollowTarget"
_UPDATE_PERIOD = 0.1  # s between the positions that the controller is given
_PLACE_TOLERANCE = 0.4  # m from the place behind the target; a route may stop short of a goal that is tight
_MIN_DETOUR_TIME = 1.0  # s


class DirectFollowing:
    """Call `tick` often. While `needs_detour`, the caller must plan its way to the place behind the target."""

    def __init__(self, servers: NavServers) -> None:
        self.needs_detour = False
        self.is_under_way = False  # whether the controller was still driving when it was last told of the target
        self._servers = servers
        self._driving: Future[None] | None = None
        self._sent_at = -math.inf

    def tick(self, time: float, pose: Pose, target: Floats, behind_target: Pose) -> None:
        """Raises NavigationError if the robot is stuck, or the controller is taken or has no `FollowTarget`."""
        is_in_place = pose.distance_to(behind_target) < _PLACE_TOLERANCE
        if self.needs_detour:
            if not is_in_place or abs(time - self._sent_at) < _MIN_DETOUR_TIME:
                return
            self.needs_detour = False
        if self._driving and self._driving.done() and isinstance(error := self._driving.exception(), NavigationError):
            self._driving = None
            self.is_under_way = False
            if error.code == Code.FAILED_TO_MAKE_PROGRESS and is_in_place:  # the target stands, so the robot does
                return
            if error.code in (Code.NONE, Code.INVALID_CONTROLLER, Code.FAILED_TO_MAKE_PROGRESS):
                raise NavigationError(Code.FAILED_TO_CONTROL, f"the robot cannot follow: {error}")
            self.needs_detour = True
        elif abs(time - self._sent_at) >= _UPDATE_PERIOD - EPSILON:
            self._sent_at = time
            self.is_under_way = self._driving is not None
            self._driving = self._servers.follow(Path(np.array([pose.xy, target])), FOLLOWING_ID)
