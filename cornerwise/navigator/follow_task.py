"""One request to follow someone: keep a set distance behind them, by driving to a virtual target on their trail."""

import math
from collections import deque
from concurrent.futures import Future
from enum import IntEnum

import numpy as np

from cornerwise.navigator.direct_following import DirectFollowing
from cornerwise.navigator.follow_target import FollowTarget, TargetState
from cornerwise.navigator.navigate_task import NavServers
from cornerwise.navigator.params import FollowingParams
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Floats, Pose, wrap
from cornerwise_core.spatial.path import Path

_REPLAN_PERIOD = 0.25  # s between plans
_PREDICTION_TIME = 0.8  # s; makes up for the controller always braking for the end of its path
_LOST_TIMEOUT = 1.0  # s without an update, after which the target is lost
_SEARCH_TIME = 3.0  # s of waiting at the place where it was lost
_XY_TOLERANCE = 0.2  # m
_SEARCH_TOLERANCE_FACTOR = 2  # widens _XY_TOLERANCE while the target is lost
_YAW_TOLERANCE = 0.4  # rad
_TRAIL_SPACING = 0.2  # m
_MAX_TRAIL_POINTS = 200


class Phase(IntEnum):
    """The states in FollowObject's feedback."""

    LOOKING = 1
    FOLLOWING = 2
    WAITING = 3
    SEARCHING = 4


class FollowTask:
    """Never blocks: call `tick` often."""

    def __init__(
        self, follow_target: FollowTarget, servers: NavServers, params: FollowingParams, duration: float = math.inf
    ) -> None:
        self.phase = Phase.LOOKING
        self.searches = 0
        self.distance_remaining = 0.0
        self.path: Path | None = None
        self._target = follow_target
        self._servers = servers
        self._params = params
        self._duration = duration
        self._trail: deque[Floats] = deque(maxlen=_MAX_TRAIL_POINTS)
        self._direct: DirectFollowing | None = None
        self._planning: Future[Path] | None = None
        self._driving: Future[None] | None = None
        self._started_at: float | None = None
        self._planned_at = -math.inf
        self._last_ok_at = -math.inf
        self._moving_at = -math.inf
        self._last_error = ""

    def tick(self, time: float, pose: Pose) -> bool:
        """True once the duration is up. Raises NavigationError on giving up. Either way the robot is stopped."""
        if self._started_at is None:
            self._started_at = time
            self._last_ok_at = time
            self._trail.append(pose.xy)
        try:
            if time - self._started_at < self._duration:
                self._follow(time, pose, time - self._started_at)
                return False
        except NavigationError:
            self._servers.stop()
            raise
        self._servers.stop()
        return True

    def _follow(self, time: float, pose: Pose, elapsed: float) -> None:
        patience = self._params.patience
        if (state := self._target.latest) is None:
            if elapsed > patience:
                raise NavigationError(Code.FAILED_TO_DETECT_OBJECT, f"nobody to follow was seen in {patience:g} s")
            self._last_ok_at = time
            return
        is_lost = abs(time - state.time) > _LOST_TIMEOUT
        if is_lost and self.phase is not Phase.SEARCHING:
            self.searches += 1
        target = _facing(state.position, state.velocity) if is_lost else self._virtual_target(time, pose, state)
        self.distance_remaining = pose.distance_to(target)
        has_arrived = self.distance_remaining < _XY_TOLERANCE * (_SEARCH_TOLERANCE_FACTOR if is_lost else 1)
        self.phase = Phase.SEARCHING if is_lost else Phase.WAITING if has_arrived else Phase.FOLLOWING
        if not (is_lost and has_arrived):
            self._moving_at = time
        if is_lost and (time - self._moving_at > _SEARCH_TIME or time - self._last_ok_at > patience):
            x, y = state.position
            raise NavigationError(Code.FAILED_TO_DETECT_OBJECT, f"the person was lost at ({x:.2f}, {y:.2f})")
        if time - self._last_ok_at > patience:
            raise NavigationError(
                Code.FAILED_TO_CONTROL, f"the robot cannot follow: {self._last_error or 'no plan came'}"
            )
        if self._params.method == "laws" and not is_lost:
            self._follow_directly(time, pose, state, target)
        else:
            self._direct = None
            self._drive_to(time, pose, target, has_arrived)

    def _follow_directly(self, time: float, pose: Pose, state: TargetState, behind_target: Pose) -> None:
        direct = self._direct = self._direct or DirectFollowing(self._servers)
        direct.tick(time, pose, state.position + (time - state.time) * state.velocity, behind_target)
        if direct.needs_detour:
            self._drive_to(time, pose, behind_target, has_arrived=False)
            return
        self._planning = None
        self._driving = None
        if direct.is_under_way or self.phase is Phase.WAITING:
            self._last_ok_at = time

    def _virtual_target(self, time: float, pose: Pose, state: TargetState) -> Pose:
        """The pose on the trail at the set distance behind the predicted target. It never makes the robot back away."""
        if math.dist(state.position, self._trail[-1]) > _TRAIL_SPACING:
            self._trail.append(state.position)
        ahead = state.position + (time - state.time + _PREDICTION_TIME) * state.velocity
        trail = Path(np.array([*self._trail, state.position, ahead]))
        (place,) = trail.at(np.array([max(trail.length - self._params.distance, 0.0)]))
        if math.dist(pose.xy, ahead) <= math.dist(place, ahead):
            place = pose.xy
        return _facing(place, state.position - place)

    def _drive_to(self, time: float, pose: Pose, target: Pose, has_arrived: bool) -> None:
        is_idle = self._driving is None or self._driving.done()
        if has_arrived:
            self._last_ok_at = time
            if is_idle and abs(wrap(target.yaw - pose.yaw)) < _YAW_TOLERANCE:
                return
        if self._planning is None and abs(time - self._planned_at) >= _REPLAN_PERIOD - 1e-6:
            self._planning = self._servers.plan([target])
            self._planned_at = time
        if self._planning is None or not self._planning.done():
            return
        planned = self._planning
        self._planning = None
        failure = self._driving.exception() if self._driving and is_idle else None
        if isinstance(failure, NavigationError) and failure.code in (Code.NONE, Code.FAILED_TO_MAKE_PROGRESS):
            raise NavigationError(Code.FAILED_TO_CONTROL, f"the robot cannot follow: {failure}")
        if error := planned.exception() or failure:
            self._last_error = str(error)
        elif not is_idle:
            self._last_ok_at = time
        if not planned.exception():
            self.path = planned.result()
            # A detour is planned afresh too often for a timed trajectory to get under way.
            self._driving = self._servers.follow(self.path, "FollowPath" if self._direct else "")


def _facing(place: Floats, direction: Floats) -> Pose:
    return Pose(float(place[0]), float(place[1]), math.atan2(direction[1], direction[0]))
