"""The goals that a script can send. ROS is imported only once a Robot is made."""

from __future__ import annotations

import atexit
import math
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent import futures
from typing import TYPE_CHECKING, Literal

from cornerwise.client import arguments
from cornerwise.client.motion_commands import MotionCommands
from cornerwise.client.node import ClientNode
from cornerwise.client.progress import Progress
from cornerwise_core.errors import GraphError, InputError

if TYPE_CHECKING:
    from cornerwise.client import goals
    from cornerwise.client.goal_runner import GoalRunner


class Robot(MotionCommands):
    """A client for a running robot, which has one goal at a time. Use it from one thread.

    A method that sends a goal returns when the goal has ended, or at once with `wait=False`. It raises NavigationError
    if the robot fails, InputError if the goal is not valid, and GraphError if the server is absent or silent.
    A new goal, Ctrl-C, `close` and the end of the program each cancel the active goal.

    Args:
        namespace: The robot's ROS namespace.
        frame: The frame of the poses given to `go_to` and `go_through`.
        patience: How long to wait for a server (s).

    Raises:
        InputError: `patience` is not a finite number above 0.
    """

    def __init__(self, namespace: str = "", *, frame: str = "map", patience: float = 10.0) -> None:
        self._frame = frame
        self._patience = arguments.positive("patience", patience)
        self._client = ClientNode("client", namespace)
        self._runner: GoalRunner | None = None
        self._is_closed = False
        atexit.register(self.close)
        _install_signal_handlers()

    def go_to(self, x: float, y: float, yaw: float = 0.0, *, wait: bool = True) -> None:
        """Drive to (`x`, `y`) (m) and turn to `yaw` (rad), in `frame`. See the class for `wait` and the errors."""
        from cornerwise.client import goals

        self._send(goals.go_to(arguments.pose((x, y, yaw)), self._frame), wait)

    def go_through(self, poses: Iterable[Sequence[float]], *, wait: bool = True) -> None:
        """Pass each of `poses` in turn, and stop at the last. See the class for `wait` and the errors.

        A pose is (x, y) or (x, y, yaw), in metres and radians, in `frame`. There must be at least one.
        """
        from cornerwise.client import goals

        if not (checked := [arguments.pose(pose) for pose in poses]):
            raise InputError("there are no poses to go through")
        self._send(goals.go_through(checked, self._frame), wait)

    def follow_wall(
        self,
        side: Literal["left", "right"],
        distance: float = math.inf,
        *,
        speed: float | None = None,
        wait: bool = True,
    ) -> None:
        """Follow a wall. See the class for `wait` and the errors.

        Args:
            side: The side of the robot that the wall is on.
            distance: How far to drive (m). By default, until the goal is cancelled.
            speed: In m/s. By default, the parameter `wall_follow.speed`.
        """
        from cornerwise.client import goals

        pace = 0.0 if speed is None else arguments.positive("speed", speed)
        self._send(goals.follow_wall(arguments.side(side), float(distance), pace), wait)

    def run_route(self, text: str, *, on_step: Callable[[str], None] | None = None, wait: bool = True) -> None:
        """Follow written directions. See the class for `wait` and the errors.

        Args:
            text: The directions, in the language of docs/routes.md.
            on_step: Called with each step as it begins, on another thread.
        """
        from cornerwise.client import goals

        self._send(goals.run_route(text, on_step), wait)

    def follow_person(
        self, duration: float | None = None, *, frame: str = "", topic: str = "", wait: bool = True
    ) -> None:
        """Follow a person: by default, the nearest one ahead. See the class for `wait` and the errors.

        Args:
            duration: How long to follow (s). By default, until the goal is cancelled.
            frame: A tf frame to follow instead.
            topic: A topic that gives the poses to follow instead.
        """
        from cornerwise.client import goals

        seconds = 0.0 if duration is None else arguments.positive("duration", duration)
        self._send(goals.follow_person(frame, topic, seconds), wait)

    @property
    def progress(self) -> Progress:
        """The latest feedback on the latest goal."""
        return self._runner.progress if self._runner else Progress()

    def wait(self, timeout: float | None = None) -> bool:
        """Wait up to `timeout` seconds, or without limit. Return whether the goal has ended, or raise its error."""
        if self._runner is None or self._runner.outcome.cancelled():
            return True
        try:
            if not futures.wait([self._runner.outcome], timeout).done:
                return False
        except BaseException:
            self.cancel()
            raise
        self._runner.outcome.result()
        return True

    def cancel(self) -> None:
        """Cancel the active goal, if any. Raises GraphError if the server does not confirm that."""
        if (runner := self._runner) and not runner.outcome.done():
            runner.stop()
            if not runner.outcome.cancelled() and (error := runner.outcome.exception()) and runner.is_unconfirmed:
                raise error

    def close(self) -> None:
        """Cancel the active goal and disconnect. Raises as `cancel` does. It is safe to call twice."""
        if not self._is_closed:
            try:
                self.cancel()
            finally:
                if self._runner is None or self._runner.outcome.done():  # or a second Ctrl-C has cut the cancel short
                    self._is_closed = True
                    atexit.unregister(self.close)
                    self._client.close()

    def __enter__(self) -> Robot:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _send(self, request: goals.GoalRequest, wait: bool) -> None:
        from cornerwise.client.goal_runner import GoalRunner

        self.cancel()
        if not self._client.is_connected:
            raise GraphError("this Robot is closed, or ROS was shut down; make a new one")
        self._runner = GoalRunner(self._client, request, self._patience)
        self._runner.start()
        if wait:
            self.wait()


def _install_signal_handlers() -> None:
    """Exit through `atexit`. By default, these signals would end Python at once, with the robot still driving."""
    from rclpy.signals import SignalHandlerOptions, get_current_signal_handlers_options

    rclpy_has_sigterm = get_current_signal_handlers_options() in (
        SignalHandlerOptions.SIGTERM,
        SignalHandlerOptions.ALL,
    )
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGHUP,) if rclpy_has_sigterm else (signal.SIGHUP, signal.SIGTERM):
            if signal.getsignal(number) == signal.SIG_DFL:
                signal.signal(number, lambda received, _: sys.exit(128 + received))
