"""One navigation request, from goal to result: plan, follow, replan, recover."""

import contextlib
import logging
import math
from collections.abc import Generator, Sequence
from concurrent.futures import Future
from typing import Protocol, TypeVar

from cornerwise.navigator.params import NavigatorParams
from cornerwise.navigator.trail import Trail
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Pose
from cornerwise_core.safety.timing import EPSILON
from cornerwise_core.spatial.path import Path

_T = TypeVar("_T")
_Steps = Generator[None, None, _T]

# The codes on which Nav2's default trees recover.
_RECOVERABLE = {
    Code.CONTROLLER_UNKNOWN,
    Code.PATIENCE_EXCEEDED,
    Code.FAILED_TO_MAKE_PROGRESS,
    Code.NO_VALID_CONTROL,
    Code.PLANNER_UNKNOWN,
    Code.PLANNER_TIMEOUT,
    Code.NO_VALID_PATH,
}
_MAX_FAILED_REPLANS = 3  # in a row; fewer may be just someone passing through a doorway
_MIN_PROGRESS = 1.0  # m
_SEARCH_BEHIND = 1.0  # m of path in which the robot is looked for
_SEARCH_AHEAD = 5.0  # m
_MAX_RETRY_PERIOD = 1.0  # s between plans while waiting for a way
_REFILL_TIME = 0.3  # s for a scan to refill the costmaps

_log = logging.getLogger(__name__)


class NavServers(Protocol):
    """The planner and the controller, in this process or over ROS. Futures fail with NavigationError."""

    def plan(self, goals: Sequence[Pose]) -> Future[Path]: ...

    def follow(self, path: Path, controller_id: str = "") -> Future[None]:
        """Replaces the path being followed. With no `controller_id`, the navigator's parameter applies."""

    def stop(self) -> None: ...

    def clear_costmaps(self) -> None: ...


class NavigateTask:
    """Never blocks: call `tick` often. Recoveries are paths too, so only the controller ever drives the base."""

    def __init__(self, goals: Sequence[Pose], servers: NavServers, params: NavigatorParams) -> None:
        self.goals = list(goals)
        self.recoveries = 0
        self.path: Path | None = None
        self.recovery = ""  # the one under way
        self._servers = servers
        self._params = params
        self._time = 0.0
        self._pose = Pose()
        self._trail = Trail()
        self._distance_driven = 0.0  # m along `path`
        self._steps = self._navigate()

    @property
    def distance_remaining(self) -> float:
        return self.path.length - self._distance_driven if self.path else 0.0

    def tick(self, time: float, pose: Pose) -> bool:
        """True once the robot has arrived. Raises NavigationError on giving up."""
        self._time = time
        self._pose = pose
        if not self.recovery:
            self._trail.add(pose)
        while len(self.goals) > 1 and pose.distance_to(self.goals[0]) < self._params.waypoint_radius:
            self.goals.pop(0)
        has_arrived = next(self._steps, True) is True
        if self.path:  # only a stretch is searched, because a path may pass the same place twice
            start = max(self._distance_driven - _SEARCH_BEHIND, 0.0)
            self._distance_driven = self.path.locate(pose.xy, start, self._distance_driven + _SEARCH_AHEAD)
        return has_arrived

    def _navigate(self) -> _Steps[None]:
        recoveries = {"clear": self._clear, "wait": self._wait, "spin": self._spin, "back up": self._back_up}
        in_a_row = 0
        closest = math.inf
        while True:
            try:
                yield from self._drive()
                return
            except NavigationError as error:
                self._servers.stop()
                if self.path and self.distance_remaining < closest - _MIN_PROGRESS:
                    in_a_row = 0
                    closest = self.distance_remaining
                if error.code not in _RECOVERABLE or in_a_row >= self._params.recoveries:
                    raise
                # A robot that has never had a path stays where it is.
                names = list(recoveries) if self.path else ["clear", "wait"]
                self.recovery = names[in_a_row % len(names)]
                _log.info("%s; recovery: %s", error, self.recovery)
            in_a_row = in_a_row + 1
            self.recoveries = self.recoveries + 1
            try:
                yield from recoveries[self.recovery]()
            except NavigationError as error:
                _log.info("recovery failed: %s", error)
            self.recovery = ""

    def _drive(self) -> _Steps[None]:
        following: Future[None] | None = None
        failures = 0
        while True:
            next_plan = self._time + self._params.replan_period
            try:
                path = yield from self._await_plan()
            except NavigationError as error:
                failures += 1
                if following is None or error.code not in _RECOVERABLE or failures >= _MAX_FAILED_REPLANS:
                    raise
            else:
                if not (following and following.done()):
                    self.path = path
                    self._distance_driven = 0.0
                    following = self._servers.follow(path)
                    failures = 0
            assert following
            while not following.done() and 0 < next_plan - self._time - EPSILON <= self._params.replan_period:
                yield
            if following.done():
                return following.result()

    def _await_plan(self) -> _Steps[Path]:
        plan = self._servers.plan(list(self.goals))
        asked = self._time
        while not plan.done():
            if abs(self._time - asked) > self._params.server_timeout:
                raise NavigationError(Code.PLANNER_TIMEOUT, f"no plan within {self._params.server_timeout:g} s")
            yield
        return plan.result()

    def _clear(self) -> _Steps[None]:
        self._servers.clear_costmaps()
        yield from self._pause(_REFILL_TIME)

    def _wait(self) -> _Steps[None]:
        """For someone to leave a doorway, so it ends as soon as there is a way."""
        began = self._time
        while abs(self._time - began) < self._params.wait_time:
            yield from self._pause(min(self._params.replan_period, _MAX_RETRY_PERIOD))
            with contextlib.suppress(NavigationError):
                yield from self._await_plan()
                return

    def _spin(self) -> _Steps[None]:
        yield from self._follow(Path(self._pose.xy[None], self._pose.yaw + math.pi / 2))

    def _back_up(self) -> _Steps[None]:
        yield from self._follow(self._trail.way_back(self._pose, self._params.retreat_distance))

    def _pause(self, duration: float) -> _Steps[None]:
        began = self._time
        while abs(self._time - began) < duration:
            yield

    def _follow(self, path: Path) -> _Steps[None]:
        following = self._servers.follow(path)
        while not following.done():
            yield
        following.result()
