"""Sends a route to a running `wall_follow_server`, and shows how it goes."""

import os
import signal
import time
from collections.abc import Callable
from typing import Any

import rclpy
from action_msgs.msg import GoalStatus
from nav2_msgs.action import DummyBehavior
from rclpy.action import ActionClient
from rclpy.exceptions import InvalidNamespaceException
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import String

from cornerwise_core.errors import Code, GraphError, InputError
from cornerwise_core.ros import convert, qos

_PATIENCE = 10.0  # s without a sign of life from the server
_DISCOVERY = 0.5  # s; the way back for replies is discovered after the server is


def send_route(text: str, namespace: str) -> float:
    """The time that the route took. Raises InputError or GraphError. An interruption cancels the route."""
    rclpy.init(args=["--ros-args", "--disable-external-lib-logs"], signal_handler_options=SignalHandlerOptions.NO)
    # Noted and not raised, so that an interruption cannot fall between sending the goal and being able to cancel it.
    interruptions: list[int] = []
    handlers = {
        number: signal.signal(number, lambda received, _: interruptions.append(received))
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
        if signal.getsignal(number) != signal.SIG_IGN
    }
    try:
        node = Node(f"route_client_{os.getpid()}", namespace=namespace)
        return _Client(node, lambda: bool(interruptions)).follow(text)
    except InvalidNamespaceException:
        raise InputError(f"--namespace is '{namespace}'; expected a ROS name such as /robot1") from None
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        rclpy.shutdown()


class _Client:
    def __init__(self, node: Node, is_interrupted: Callable[[], bool]) -> None:
        self._node, self._is_interrupted = node, is_interrupted
        self._action = ActionClient(node, DummyBehavior, "follow_route")
        self._heard_at = time.monotonic()

    def follow(self, text: str) -> float:
        name = self._node.resolve_topic_name("follow_route")
        absent = f"nothing serves {name}; start wall_follow_server, and check ROS_DOMAIN_ID and --namespace"
        self._wait(lambda: self._action.server_is_ready() or self._is_interrupted(), absent)
        self._wait(lambda: time.monotonic() > self._heard_at + _DISCOVERY)
        if self._is_interrupted():
            raise KeyboardInterrupt
        response = self._action.send_goal_async(DummyBehavior.Goal(command=String(data=text)), self._on_feedback)
        self._wait(response.done)
        if not (handle := response.result()).accepted:
            raise GraphError("wall_follow_server is not active; activate it, or start it with autostart:=true")
        self._node.create_subscription(String, "wall_follow_server/doing", _show, qos.LATCHED)
        ending = handle.get_result_async()
        try:
            self._wait(lambda: ending.done() or self._is_interrupted())
        finally:
            if not ending.done():  # whatever ends the waiting must also end the drive
                handle.cancel_goal_async()
        if not ending.done():
            self._wait(ending.done, "wall_follow_server did not confirm the cancel; the robot may still be moving")
            raise KeyboardInterrupt
        return _elapsed(ending.result())

    def _on_feedback(self, _: Any) -> None:
        self._heard_at = time.monotonic()

    def _wait(self, condition: Callable[[], bool], complaint: str = "wall_follow_server has gone silent") -> None:
        self._heard_at = time.monotonic()
        while not condition():
            if time.monotonic() - self._heard_at > _PATIENCE:
                raise GraphError(complaint)
            rclpy.spin_once(self._node, timeout_sec=0.05)


def _show(message: String) -> None:
    if message.data:
        print(message.data, flush=True)


def _elapsed(response: Any) -> float:
    result = response.result
    if response.status == GoalStatus.STATUS_SUCCEEDED:
        return convert.seconds(result.total_elapsed_time)
    if result.error_code == Code.INVALID_INPUT:
        raise InputError(f"the robot refused the route: {result.error_msg}")
    raise GraphError(f"the robot has stopped: {result.error_msg or 'someone else cancelled the route'}")
