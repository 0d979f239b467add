"""What a node says about itself, in its log and on `diagnostics`."""

import re
import time
from collections.abc import Mapping
from typing import NamedTuple

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node
from std_msgs.msg import Header

from cornerwise_core.safety.timing import RateMonitor
from cornerwise_core.sensors.from_messages import seconds

_FORGET_AFTER = 5.0  # s without a problem, after which it is logged again if it returns
_SHOW_FOR = 2.5  # s
_QUEUE_DEPTH = 10  # messages


class _Entry(NamedTuple):
    level: bytes
    message: str
    last_seen_at: float


class Diagnostics:
    """A problem is logged once, and stays on `diagnostics` for as long as it is reported again."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._publisher = node.create_publisher(DiagnosticArray, "diagnostics", _QUEUE_DEPTH)
        self._entries: dict[str, _Entry] = {}

    def warn(self, message: str) -> None:
        if self._record(DiagnosticStatus.WARN, message):
            self._node.get_logger().warning(message)

    def error(self, message: str, details: str = "") -> None:
        if self._record(DiagnosticStatus.ERROR, message):
            self._node.get_logger().error(details or message)

    def withdraw(self, message: str) -> None:
        """For a problem that is known to be over, and must not be shown any longer."""
        self._entries.pop(_kind(message), None)

    def publish(self, header: Header, inputs: Mapping[str, RateMonitor], *, is_active: bool) -> None:
        now = time.monotonic()
        entries = list(self._entries.items())  # another thread may add one
        self._entries = {kind: each for kind, each in entries if now - each.last_seen_at < _FORGET_AFTER}
        shown = [(each.level, each.message) for _, each in entries if now - each.last_seen_at < _SHOW_FOR]
        if not is_active:
            shown.append((DiagnosticStatus.WARN, "not active"))
        status = DiagnosticStatus(
            name=self._node.get_fully_qualified_name(),
            level=max((level for level, _ in shown), default=DiagnosticStatus.OK),
            message="; ".join(message for _, message in shown) or "OK",
        )
        for topic, rate in inputs.items():
            status.values.append(KeyValue(key=topic, value=rate.describe(seconds(header.stamp))))
        self._publisher.publish(DiagnosticArray(header=header, status=[status]))

    def _record(self, level: bytes, message: str) -> bool:
        """Whether the problem is new."""
        kind = _kind(message)
        is_new = kind not in self._entries
        self._entries[kind] = _Entry(level, message, time.monotonic())
        return is_new


def _kind(message: str) -> str:
    """Messages that differ only in their numbers are the same problem."""
    return re.sub(r"-?\b\d[\d.,]*", "", message)
