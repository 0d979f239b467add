"""Nav2's SpeedLimit messages, written and read."""

import math
from collections.abc import Sequence
from functools import partial

from nav2_msgs.msg import SpeedLimit
from std_msgs.msg import Header

from cornerwise_core.errors import InputError
from cornerwise_core.ros.io.subscribe import subscribe
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.safety.standstill import STANDSTILL

_QUEUE_DEPTH = 10  # messages


def limit_message(header: Header, limit: float) -> SpeedLimit:
    return SpeedLimit(header=header, speed_limit=0.0 if math.isinf(limit) else max(limit, STANDSTILL))


class SpeedLimits:
    """Keeps each topic's latest limit. A percentage is of `max_speed`."""

    def __init__(self, node: ManagedNode, topics: Sequence[str], max_speed: float) -> None:
        self._max_speed = max_speed
        self._limits: dict[str, float] = {}
        for topic in set(topics) - {""}:
            subscribe(node, SpeedLimit, topic, _QUEUE_DEPTH, partial(self._on_limit, topic))

    @property
    def lowest(self) -> float:
        return min(self._limits.values(), default=math.inf)

    def of(self, topic: str) -> float:
        return self._limits.get(topic, math.inf)

    def _on_limit(self, topic: str, message: SpeedLimit) -> None:
        if not message.speed_limit >= 0:
            raise InputError(f"its limit is {message.speed_limit}; expected 0 or more")
        unit = self._max_speed / 100 if message.percentage else 1
        self._limits[topic] = message.speed_limit * unit or math.inf
