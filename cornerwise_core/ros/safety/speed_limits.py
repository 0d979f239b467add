"""How fast a node may drive."""

import math
from collections.abc import Mapping, Sequence
from functools import partial

from nav2_msgs.msg import SpeedLimit
from std_msgs.msg import Header

from cornerwise_core.errors import InputError
from cornerwise_core.ros.io import subscriptions
from cornerwise_core.ros.node.lifecycle import ManagedNode

STANDSTILL = 1e-3  # m/s; to Nav2 a limit of 0 means none
_LOOKOUTS = {"tracks": "people_tracker", "blind_spots": "blind_spot_layer"}
_OVERDUE = 0.4  # s; what a lookout last said holds for longer than this


def limit_message(header: Header, limit: float) -> SpeedLimit:
    return SpeedLimit(header=header, speed_limit=0.0 if math.isinf(limit) else max(limit, STANDSTILL))


class SpeedLimits:
    """The lowest of each topic's latest limit, and of `without`'s while a lookout that was running has stopped.

    `without` gives a speed for each lookout's topic. The node must subscribe to those itself.
    """

    def __init__(self, node: ManagedNode, topics: Sequence[str], top: float, without: Mapping[str, float]) -> None:
        self._node, self._top, self._without = node, top, without
        self._limits: dict[str, float] = {}
        for topic in set(topics) - {""}:
            subscriptions.subscribe(node, SpeedLimit, topic, 10, partial(self._on_limit, topic))
        node.every(1.0, self._announce)

    def at(self, time: float) -> float:
        return min([math.inf, *self._limits.values(), *(self._without[topic] for topic in self._lost(time))])

    def _lost(self, time: float) -> list[str]:
        heard = self._node.health.inputs
        return [topic for topic in self._without if topic in heard and heard[topic].is_late(time, _OVERDUE)]

    def _announce(self) -> None:
        for topic in self._lost(self._node.now()):
            speed = self._without[topic]
            self._node.health.warn(f"{_LOOKOUTS[topic]} has stopped sending {topic}; speed is held to {speed:g} m/s")

    def _on_limit(self, topic: str, message: SpeedLimit) -> None:
        if not message.speed_limit >= 0:
            raise InputError(f"its limit is {message.speed_limit}; expected 0 or more")
        unit = self._top / 100 if message.percentage else 1
        self._limits[topic] = message.speed_limit * unit or math.inf
