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
_PERCEPTION_NODES = {"tracks": "people_tracker", "blind_spots": "blind_spot_layer"}
_OVERDUE = 0.4  # s; what a lookout last said holds for longer than this


def limit_message(header: Header, limit: float) -> SpeedLimit:
    return SpeedLimit(header=header, speed_limit=0.0 if math.isinf(limit) else max(limit, STANDSTILL))


class SpeedLimits:
    """The lowest of each topic's latest limit, and of `fallback_limits`'s while a lookout that was running has stopped.

    `fallback_limits` gives a speed for each lookout's topic. The node must subscribe to those itself.
    """

    def __init__(
        self, node: ManagedNode, topics: Sequence[str], top: float, fallback_limits: Mapping[str, float]
    ) -> None:
        self._node = node
        self._top = top
        self._fallback_limits = fallback_limits
        self._limits: dict[str, float] = {}
        for topic in set(topics) - {""}:
            subscriptions.subscribe(node, SpeedLimit, topic, 10, partial(self._on_limit, topic))
        node.add_periodic_task(1.0, self._announce)

    def at(self, time: float) -> float:
        return min([math.inf, *self._limits.values(), *(self._fallback_limits[topic] for topic in self._lost(time))])

    def _lost(self, time: float) -> list[str]:
        heard = self._node.diagnostics.inputs
        return [topic for topic in self._fallback_limits if topic in heard and heard[topic].is_overdue(time, _OVERDUE)]

    def _announce(self) -> None:
        for topic in self._lost(self._node.now()):
            speed = self._fallback_limits[topic]
            self._node.diagnostics.warn(
                f"{_PERCEPTION_NODES[topic]} has stopped sending {topic}; speed is held to {speed:g} m/s"
            )

    def _on_limit(self, topic: str, message: SpeedLimit) -> None:
        if not message.speed_limit >= 0:
            raise InputError(f"its limit is {message.speed_limit}; expected 0 or more")
        unit = self._top / 100 if message.percentage else 1
        self._limits[topic] = message.speed_limit * unit or math.inf
