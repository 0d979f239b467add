"""Tells whether the nodes that a goal depends on are still alive."""

import time
from collections import defaultdict
from collections.abc import Collection

from bond.msg import Status

from cornerwise_core.ros.lifecycle import ManagedNode
from cornerwise_core.safety import Pulse

_TOGETHER = 0.5  # s; a bond has two ends that beat under one name
_FORGOTTEN_AFTER = 30.0  # s; by then DDS itself has noticed


class Peers:
    """Listens to their bonds, which stock Nav2 servers have too. A node that is not in use is never missed."""

    def __init__(self, node: ManagedNode, names: Collection[str], grace: float) -> None:
        self._names, self._grace = names, grace
        self._pulses: defaultdict[tuple[str, str], Pulse] = defaultdict(Pulse)  # by name and instance
        self._watched: list[tuple[str, Pulse]] = []
        node.inbox(node.create_subscription(Status, "bond", self._on_beat, 100))

    def watch(self, *, even_if_silent: bool = False) -> None:
        """Depend on those that are beating now. One that restarts has lost its goal, so it stays missing."""
        now = time.monotonic()
        for key in [key for key, pulse in self._pulses.items() if now - pulse.last > _FORGOTTEN_AFTER]:
            del self._pulses[key]
        self._watched = []
        for name in self._names:
            pulses = [pulse for (owner, _), pulse in self._pulses.items() if owner == name]
            latest = max((pulse.last for pulse in pulses), default=now) if even_if_silent else now
            self._watched += [(name, pulse) for pulse in pulses if latest - pulse.last < _TOGETHER]

    @property
    def missing(self) -> str:
        """The name of one that has fallen silent, or empty."""
        now = time.monotonic()
        return next((name for name, pulse in self._watched if pulse.is_late(now, self._grace)), "")

    def _on_beat(self, status: Status) -> None:
        if status.id in self._names:
            if status.active:
                self._pulses[status.id, status.instance_id].beat(time.monotonic())
            else:
                self._pulses.pop((status.id, status.instance_id), None)
