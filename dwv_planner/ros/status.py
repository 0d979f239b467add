"""Publishes what the robot is doing, for a light or a voice."""

from std_msgs.msg import String

from cornerwise_core.names import STATUS
from cornerwise_core.ros.messages.qos import LATCHED
from cornerwise_core.ros.node.lifecycle import ManagedNode
from dwv_planner.status import Status


class StatusPublisher:
    """Sends each change once. The topic is latched, so a late subscriber gets the present status."""

    def __init__(self, node: ManagedNode) -> None:
        self._publisher = node.create_publisher(String, STATUS, LATCHED)
        self._sent: Status | None = None
        self.publish(Status.IDLE)

    def publish(self, status: Status) -> None:
        if status is not self._sent:
            self._sent = status
            self._publisher.publish(String(data=status.value))
