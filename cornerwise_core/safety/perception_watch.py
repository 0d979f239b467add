"""What the robot may do while the tracker or the blind-spot layer delivers nothing."""

import math
from collections.abc import Collection

from cornerwise_core.config.params import Settings
from cornerwise_core.names import BLIND_SPOTS, PERCEPTION_NODES
from cornerwise_core.safety.params import SafetyParams, StrictParams
from cornerwise_core.safety.timing import RateMonitor

_GRACE = 0.4  # s; the last tracks and blind spots stay in use for longer than this


class PerceptionWatch:
    """Watches the perception `topics` that a driving node reads.

    A topic is lost when it is overdue, or when its node runs but has never delivered. A node that was never started
    is not missed, except the layer in strict mode.
    """

    def __init__(self, settings: Settings, topics: Collection[str]) -> None:
        self.topics = topics
        self._cautious_speed = settings[SafetyParams].cautious_speed
        self._needs_layer = settings[StrictParams].strict and BLIND_SPOTS in topics
        self._rates: dict[str, RateMonitor] = {}
        if self._needs_layer:
            self.expect(BLIND_SPOTS)

    def expect(self, topic: str) -> None:
        """Its node is running."""
        self._rates.setdefault(topic, RateMonitor())

    def receive(self, topic: str, time: float, stamp: float) -> None:
        self.expect(topic)
        self._rates[topic].tick(time, stamp)

    def stop_reason(self, time: float) -> str:
        """Why the robot must stop; empty if it need not. In strict mode no speed is safe without blind spots."""
        if self._needs_layer and BLIND_SPOTS in self._lost(time):
            return f"{self._describe(BLIND_SPOTS)}, which blind_spots.strict needs"
        return ""

    def speed_limit(self, time: float) -> float:
        return self._cautious_speed if self._lost(time) else math.inf

    def warnings(self, time: float) -> list[str]:
        speed = 0.0 if self.stop_reason(time) else self._cautious_speed
        return [f"{self._describe(topic)}; speed is held to {speed:g} m/s" for topic in self._lost(time)]

    def _lost(self, time: float) -> list[str]:
        return [topic for topic, rate in self._rates.items() if rate.is_overdue(time, _GRACE)]

    def _describe(self, topic: str) -> str:
        has_sent = math.isfinite(self._rates[topic].last)
        return f"{PERCEPTION_NODES[topic]} has {'stopped sending' if has_sent else 'sent no'} {topic}"
