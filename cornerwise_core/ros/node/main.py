"""Runs one node as a process."""

import gc
import logging
import signal
import sys
import time
import traceback
from collections.abc import Callable

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.lifecycle import TransitionCallbackReturn
from rclpy.signals import SignalHandlerOptions

from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.errors import InputError
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.ros.node.transport import avoid_shared_memory

_THREAD_SWITCH_INTERVAL = 0.001  # s
_SHUTDOWN_SPIN_TIME = 0.02  # s
_SHUTDOWN_FLUSH_TIME = 0.15  # s for the final zero velocity and results to get out


def run_node(make: Callable[[], ManagedNode], *, handles_images: bool = False) -> int:
    """Spin until SIGINT, SIGTERM or SIGHUP. A callback that raises aborts the node's work, but the node lives on.

    Only a node that handles images uses shared memory, because they overflow a UDP socket's usual buffer.
    """
    if not handles_images:
        avoid_shared_memory(rclpy.get_rmw_implementation_identifier())
    stopping: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, lambda received, _: stopping.append(received))
    sys.setswitchinterval(_THREAD_SWITCH_INTERVAL)  # or a thread that is planning would delay every answer
    # rclpy's own handlers would shut ROS down before the robot could be told to stop.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node = make()
    logging.basicConfig(level=logging.INFO, handlers=[_ToRos(node)])
    executor = SingleThreadedExecutor()  # the multi-threaded one starves timers
    executor.add_node(node)
    try:
        if not _autostart(node):
            return 2
        while not stopping:  # the node's poll timer keeps this loop turning
            _spin_once(node, executor, None)
        return 0
    finally:
        node.on_deactivate()
        deadline = time.monotonic() + _SHUTDOWN_FLUSH_TIME
        while time.monotonic() < deadline:
            _spin_once(node, executor, _SHUTDOWN_SPIN_TIME)
        node.destroy_node()
        rclpy.shutdown()
        gc.freeze()  # collecting Numba's objects would add a second to the exit


def _autostart(node: ManagedNode) -> bool:
    try:
        wanted = FrameAndTopicParams(autostart=node.get_parameter("autostart").value).autostart
    except InputError as error:
        node.get_logger().error(str(error))
        return False
    steps = (node.trigger_configure, node.trigger_activate)
    return not wanted or all(step() == TransitionCallbackReturn.SUCCESS for step in steps)


def _spin_once(node: ManagedNode, executor: SingleThreadedExecutor, timeout: float | None) -> None:
    try:
        executor.spin_once(timeout)
    except Exception as error:
        node.diagnostics.error(cause := f"{node.get_name()} failed: {error!r}", traceback.format_exc())
        if node.is_active:
            node.abort_all(cause)


class _ToRos(logging.Handler):
    """The algorithms use Python's logging, which should reach rosout."""

    def __init__(self, node: ManagedNode) -> None:
        super().__init__()
        self._node = node

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            self._node.diagnostics.warn(record.getMessage())
        else:
            self._node.get_logger().info(record.getMessage())
