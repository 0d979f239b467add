"""This node's end of the bond, which Nav2's lifecycle manager and our other nodes watch."""

import threading
import time
import uuid
from collections.abc import Callable

from bond.msg import Status
from rclpy.node import Node

from cornerwise_core.ros.node.clock import STEADY

_PERIOD = 0.1  # s
_TIMEOUT = 4.0  # s
STALL_TIMEOUT = 2.0  # s without a turn of the node's own thread, after which the heartbeats stop


class Bond:
    """It only publishes: the manager needs nothing but the heartbeats, and stock servers ignore its silence too.

    They have their own thread, so a node that is busy for a moment is not taken for dead. One that hangs is.
    """

    def __init__(self, node: Node, last_spin_at: Callable[[], float]) -> None:
        """`last_spin_at` gives the monotonic time at which the node's own thread last turned."""
        self._name = node.get_name()
        self._publisher = node.create_publisher(Status, "bond", 5)
        self._released = threading.Event()
        self._last_spin_at = last_spin_at
        self._thread: threading.Thread | None = None

    def form(self) -> None:
        self._released.clear()
        self._thread = threading.Thread(target=self._send_heartbeats, name="bond", daemon=True)
        self._thread.start()

    def release(self) -> None:
        self._released.set()
        if self._thread:
            self._thread.join()

    def _send_heartbeats(self) -> None:
        status = Status(id=self._name, instance_id=str(uuid.uuid4()), active=True)
        status.heartbeat_timeout = _TIMEOUT
        status.heartbeat_period = _PERIOD
        while status.active:
            if time.monotonic() - self._last_spin_at() < STALL_TIMEOUT:
                status.header.stamp = STEADY.now().to_msg()
                self._publisher.publish(status)
            status.active = not self._released.wait(_PERIOD)
        self._publisher.publish(status)
