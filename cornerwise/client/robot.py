"""The orders that a script can give. ROS is imported only once a Robot is made."""

from __future__ import annotations

import atexit
import math
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent import futures
from typing import TYPE_CHECKING, Literal

from cornerwise.client.node import ClientNode
from cornerwise.client.progress import Progress
from cornerwise_core.errors import GraphError, InputError
from cornerwise_core.geometry import Pose

if TYPE_CHECKING:
    from cornerwise.client import goals
    from cornerwise.client.goal_runner import GoalRunner


class Robot:
    """A running robot, which has one order at a time. Use it from one thread.

    An order returns when it is done, or at once with `wait=False`. It raises NavigationError if the robot cannot do it,
    InputError if it is not valid, and GraphError if the server is absent or silent for `patience` seconds.
    Ctrl-C, `close` and the end of the program cancel it.
    """

    def __init__(self, namespace: str = "", *, frame: str = "map", patience: float = 10.0) -> None:
        self._frame = frame
        self._patience = _positive("patience", patience)
        self._client = ClientNode("client", namespace)
        self._task: GoalRunner | None = None
        self._is_closed = False
        atexit.register(self.close)
        _exit_in_good_order()

    def go_to(self, x: float, y: float, yaw: float = 0.0, *, wait: bool = True) -> None:
        """Metres and radians, in the robot's `frame`."""
        from cornerwise.client import goals

        self._give(goals.go_to(_pose((x, y, yaw)), self._frame), wait)

    def go_through(self, poses: Iterable[Sequence[float]], *, wait: bool = True) -> None:
        """Pass each (x, y) or (x, y, yaw) in turn, and stop at the last."""
        from cornerwise.client import goals

        if not (checked := [_pose(pose) for pose in poses]):
            raise InputError("there are no poses to go through")
        self._give(goals.go_through(checked, self._frame), wait)

    def follow_wall(
        self,
        side: Literal["left", "right"],
        distance: float = math.inf,
        *,
        speed: float | None = None,
        wait: bool = True,
    ) -> None:
        """For `distance` metres. The speed, in m/s, is `wall_follow.speed` unless given."""
        from cornerwise.client import goals

        if side not in ("left", "right"):
            raise InputError(f"side is {side!r}; expected 'left' or 'right'")
        self._give(goals.follow_wall(side, float(distance), 0.0 if speed is None else _positive("speed", speed)), wait)

    def run_route(self, text: str, *, on_step: Callable[[str], None] | None = None, wait: bool = True) -> None:
        """Follow written directions. `on_step` is told each step as it begins, on another thread."""
        from cornerwise.client import goals

        self._give(goals.run_route(text, on_step), wait)

    def follow_person(
        self, duration: float | None = None, *, frame: str = "", topic: str = "", wait: bool = True
    ) -> None:
        """For `duration` seconds, or until cancelled. The nearest one ahead, unless `frame` or `topic` names them."""
        from cornerwise.client import goals

        seconds = 0.0 if duration is None else _positive("duration", duration)
        self._give(goals.follow_person(frame, topic, seconds), wait)

    @property
    def progress(self) -> Progress:
        """Of the latest order."""
        return self._task.progress if self._task else Progress()

    def wait(self, timeout: float | None = None) -> bool:
        """Whether the order has ended within `timeout` seconds. Raises its error, if it failed."""
        if self._task is None or self._task.outcome.cancelled():
            return True
        try:
            if not futures.wait([self._task.outcome], timeout).done:
                return False
        except BaseException:
            self.cancel()
            raise
        self._task.outcome.result()
        return True

    def cancel(self) -> None:
        """End the order under way, if any. Raises GraphError if the server does not confirm that."""
        if (task := self._task) and not task.outcome.done():
            task.stop()
            if not task.outcome.cancelled() and (error := task.outcome.exception()) and task.is_unconfirmed:
                raise error

    def close(self) -> None:
        if not self._is_closed:
            try:
                self.cancel()
            finally:
                if self._task is None or self._task.outcome.done():  # or a second Ctrl-C has cut the cancel short
                    self._is_closed = True
                    atexit.unregister(self.close)
                    self._client.close()

    def __enter__(self) -> Robot:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _give(self, request: goals.GoalRequest, wait: bool) -> None:
        from cornerwise.client.goal_runner import GoalRunner

        self.cancel()
        if not self._client.is_connected:
            raise GraphError("this Robot is closed, or ROS was shut down; make a new one")
        self._task = GoalRunner(self._client, request, self._patience)
        self._task.start()
        if wait:
            self.wait()


def _exit_in_good_order() -> None:
    """Left alone, these signals would end Python at once, with the robot still driving."""
    from rclpy.signals import SignalHandlerOptions, get_current_signal_handlers_options

    rclpy_has_sigterm = get_current_signal_handlers_options() in (
        SignalHandlerOptions.SIGTERM,
        SignalHandlerOptions.ALL,
    )
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGHUP,) if rclpy_has_sigterm else (signal.SIGHUP, signal.SIGTERM):
            if signal.getsignal(number) == signal.SIG_DFL:
                signal.signal(number, lambda received, _: sys.exit(128 + received))


def _pose(given: Sequence[float]) -> Pose:
    try:
        if len(given) in (2, 3) and all(map(math.isfinite, given)):
            return Pose(*map(float, given))
    except TypeError:
        pass
    raise InputError(f"a pose is {given!r}; expected finite numbers, (x, y) or (x, y, yaw)")


def _positive(name: str, value: float) -> float:
    if not 0 < value < 1e9:  # a ROS duration holds no more
        raise InputError(f"{name} is {value!r}; expected a finite number above 0")
    return float(value)
