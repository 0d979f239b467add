"""One request to follow someone: keep a set distance behind them, by driving to a virtual target on their trail."""

import math
from collections import deque
from concurrent.futures import Future
from enum import IntEnum

import numpy as np

from cornerwise.navigator.follow_target import FollowTarget, TargetState
from cornerwise.navigator.navigate_task import NavServers
from cornerwise.navigator.params import FollowingParams
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Floats, Pose, wrap
from cornerwise_core.spatial.path import Path

_PERIOD = 0.25  # s between plans
_LEAD = 0.8  # s of prediction, which make up for the controller always braking for the end of its path
_LOST_AFTER, _LOOKS_FOR = 1.0, 3.0  # s
_CLOSE_ENOUGH, _FACING = 0.2, 0.4  # m, rad
_TRAIL_STEP = 0.2  # m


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
        self._trail: deque[Floats] = deque(maxlen=200)
        self._planning: Future[Path] | None = None
        self._driving: Future[None] | None = None
        self._began: float | None = None
        self._planned_at = self._last_ok_at = self._moving_at = -math.inf
        self._last_error = ""

    def tick(self, time: float, pose: Pose) -> bool:
        """True once the duration is up. Raises NavigationError on giving up. Either way the robot is stopped."""
        if self._began is None:
            self._began = self._last_ok_at = time
            self._trail.append(pose.xy)
        try:
            if time - self._began < self._duration:
                self._pursue(time, pose, time - self._began)
                return False
        except NavigationError:
            self._servers.stop()
            raise
        self._servers.stop()
        return True

    def _pursue(self, time: float, pose: Pose, elapsed: float) -> None:
        patience = self._params.patience
        if (seen := self._target.latest) is None:
            if elapsed > patience:
                raise NavigationError(Code.FAILED_TO_DETECT_OBJECT, f"nobody to follow was seen in {patience:g} s")
            self._last_ok_at = time
            return
        is_lost = abs(time - seen.time) > _LOST_AFTER
        self.searches += is_lost and self.phase is not Phase.SEARCHING
        target = _facing(seen.position, seen.velocity) if is_lost else self._virtual_target(time, pose, seen)
        self.distance_remaining = pose.distance_to(target)
        in_place = self.distance_remaining < _CLOSE_ENOUGH * (2 if is_lost else 1)
        self.phase = Phase.SEARCHING if is_lost else Phase.WAITING if in_place else Phase.FOLLOWING
        self._moving_at = self._moving_at if is_lost and in_place else time
        if is_lost and (time - self._moving_at > _LOOKS_FOR or time - self._last_ok_at > patience):
            x, y = seen.position
            raise NavigationError(Code.FAILED_TO_DETECT_OBJECT, f"the person was lost at ({x:.2f}, {y:.2f})")
        if time - self._last_ok_at > patience:
            raise NavigationError(
                Code.FAILED_TO_CONTROL, f"the robot cannot follow: {self._last_error or 'no plan came'}"
            )
        self._steer(time, pose, target, in_place)

    def _virtual_target(self, time: float, pose: Pose, seen: TargetState) -> Pose:
        """The set distance back along the trail from where they are about to be; but never back from the robot."""
        if math.dist(seen.position, self._trail[-1]) > _TRAIL_STEP:
            self._trail.append(seen.position)
        ahead = seen.position + (time - seen.time + _LEAD) * seen.velocity
        trail = Path(np.array([*self._trail, seen.position, ahead]))
        (place,) = trail.at(np.array([max(trail.length - self._params.distance, 0.0)]))
        if math.dist(pose.xy, ahead) <= math.dist(place, ahead):
            place = pose.xy
        return _facing(place, seen.position - place)

    def _steer(self, time: float, pose: Pose, target: Pose, in_place: bool) -> None:
        is_idle = self._driving is None or self._driving.done()
        if in_place:
            self._last_ok_at = time
            if is_idle and abs(wrap(target.yaw - pose.yaw)) < _FACING:
                return
        if self._planning is None and abs(time - self._planned_at) >= _PERIOD - 1e-6:
            self._planning = self._servers.plan([target])
            self._planned_at = time
        if self._planning is None or not self._planning.done():
            return
        planned = self._planning
        self._planning = None
        refusal = self._driving.exception() if self._driving and is_idle else None
        if isinstance(refusal, NavigationError) and refusal.code in (Code.NONE, Code.FAILED_TO_MAKE_PROGRESS):
            raise NavigationError(Code.FAILED_TO_CONTROL, f"the robot cannot follow: {refusal}")
        if error := planned.exception() or refusal:
            self._last_error = str(error)
        elif not is_idle:
            self._last_ok_at = time
        if not planned.exception():
            self.path = planned.result()
            self._driving = self._servers.follow(self.path)


def _facing(place: Floats, direction: Floats) -> Pose:
    return Pose(float(place[0]), float(place[1]), math.atan2(direction[1], direction[0]))
