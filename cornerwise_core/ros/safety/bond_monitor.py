"""Tells whether the nodes that a goal depends on are still alive."""

import math
import time
from collections.abc import Callable, Collection

from bond.msg import Status

from cornerwise_core.ros.messages import qos
from cornerwise_core.ros.node.lifecycle import ManagedNode

_MIN_PERIOD = 0.1  # s between heartbeats, whatever a bond says of itself
_BOND_PAIR_WINDOW = 0.5  # s; a bond has two ends that send heartbeats under one name
_FORGET_AFTER = 30.0  # s; by then DDS itself has noticed


class BondMonitor:
    """Listens to their bonds, which stock Nav2 servers have too. A node that is not in use is never missed."""

    def __init__(
        self, node: ManagedNode, names: Collection[str], grace: float, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._clock = clock
        self._names = names
        self._grace = grace
        self._due: dict[tuple[str, str], float] = {}  # when the next heartbeat is due, by name and instance
        self._watched: set[tuple[str, str]] = set()
        node.poll_later(node.create_subscription(Status, "bond", self._on_heartbeat, qos.HEARTBEATS))

    def watch(self, *, even_if_silent: bool = False) -> None:
        """Depend on those that are heard from now on. One that restarts has lost its goal, so it stays missing."""
        now = self._clock()
        self._due = {key: due for key, due in self._due.items() if now - due < _FORGET_AFTER}
        self._watched = set()
        for name in self._names:
            ends = {key: due for key, due in self._due.items() if key[0] == name}
            latest = max(ends.values(), default=now) if even_if_silent else now
            self._watched |= {key for key, due in ends.items() if latest - due < _BOND_PAIR_WINDOW}

    def has_heard(self, name: str) -> bool:
        """Whether that node has become active, and has not left in good order."""
        return any(key[0] == name for key in self._due)

    @property
    def missing(self) -> str:
        """The name of one that has fallen silent or left, or empty."""
        now = self._clock()
        return next((key[0] for key in self._watched if now > self._due.get(key, -math.inf) + self._grace), "")

    def _on_heartbeat(self, status: Status) -> None:
        if status.id in self._names:
            key = status.id, status.instance_id
            if status.active:
                self._due[key] = self._clock() + max(_MIN_PERIOD, status.heartbeat_period)
                self._watched.add(key)
            else:
                self._due.pop(key, None)
