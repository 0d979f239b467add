"""What a node says about itself, in its log and on `diagnostics`."""

import re
import time
from collections import defaultdict
from typing import NamedTuple

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node
from std_msgs.msg import Header

from cornerwise_core.safety import RateMonitor
from cornerwise_core.sensors.from_messages import seconds

_LOGGED_EVERY, _SHOWN_FOR = 5.0, 2.5  # s


class _Entry(NamedTuple):
    level: bytes
    message: str
    met: float
    logged: float


class Diagnostics:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._publisher = node.create_publisher(DiagnosticArray, "diagnostics", 10)
        self._entries: dict[str, _Entry] = {}
        self.inputs: defaultdict[str, RateMonitor] = defaultdict(RateMonitor)  # by topic, on the node's clock

    def warn(self, message: str) -> None:
        """For trouble that may recur with every message. Each kind is logged every few seconds."""
        if self._note(DiagnosticStatus.WARN, message):
            self._node.get_logger().warning(message)

    def error(self, message: str, details: str = "") -> None:
        if self._note(DiagnosticStatus.ERROR, message):
            self._node.get_logger().error(details or message)

    def publish(self, header: Header, *, is_active: bool) -> None:
        now = time.monotonic()
        self._entries = {kind: each for kind, each in list(self._entries.items()) if now - each.met < _LOGGED_EVERY}
        shown = [(each.level, each.message) for each in self._entries.values() if now - each.met < _SHOWN_FOR]
        shown += [] if is_active else [(DiagnosticStatus.WARN, "not active")]
        status = DiagnosticStatus(
            name=self._node.get_fully_qualified_name(),
            level=max((level for level, _ in shown), default=DiagnosticStatus.OK),
            message="; ".join(message for _, message in shown) or "OK",
        )
        for topic, pulse in self.inputs.items():
            status.values.append(KeyValue(key=topic, value=pulse.describe(seconds(header.stamp))))
        self._publisher.publish(DiagnosticArray(header=header, status=[status]))

    def _note(self, level: bytes, message: str) -> bool:
        """Whether it is due to be logged."""
        kind = re.sub(r"-?\b\d[\d.,]*", "", message)
        now = time.monotonic()
        known = self._entries.get(kind)
        logged = known.logged if known and now - known.logged < _LOGGED_EVERY else now
        self._entries[kind] = _Entry(level, message, now, logged)
        return logged == now
