"""This node's end of the bond that Nav2's lifecycle manager watches."""

import uuid

from bond.msg import Status
from rclpy.clock import Clock, ClockType
from rclpy.node import Node

_PERIOD, _TIMEOUT = 0.1, 4.0  # s


class Bond:
    """It only publishes: the manager needs nothing but the beats, and stock servers ignore its silence too."""

    def __init__(self, node: Node) -> None:
        self._name, self._instance = node.get_name(), ""
        self._clock = Clock(clock_type=ClockType.STEADY_TIME)
        self._publisher = node.create_publisher(Status, "bond", 5)
        node.create_timer(_PERIOD, self._beat, clock=self._clock)

    def form(self) -> None:
        self._instance = str(uuid.uuid4())
        self._beat()

    def release(self) -> None:
        self._beat(active=False)
        self._instance = ""

    def _beat(self, active: bool = True) -> None:
        if self._instance:
            status = Status(id=self._name, instance_id=self._instance, active=active)
            status.heartbeat_timeout, status.heartbeat_period = _TIMEOUT, _PERIOD
            status.header.stamp = self._clock.now().to_msg()
            self._publisher.publish(status)
