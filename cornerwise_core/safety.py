"""Telling that an input has stopped, and how long to bear with it."""

import math
import statistics
from collections import deque
from dataclasses import dataclass

from cornerwise_core.config.params import Group, param
from cornerwise_core.errors import NavigationError

_LONGEST_PERIOD = 1.0  # s; also assumed until one has been measured


@dataclass(frozen=True)
class SafetyParams(Group):
    """What the nodes do when an input stops. See [Safety](safety.md)."""

    prefix = "safety."

    grace: float = param(0.15, "The robot stops when a scan or a node's heartbeat is this overdue.", "s", (0.05, 60))
    patience: float = param(2.0, "How long it then waits, at rest, before the goal fails.", "s", (0, 600))
    cautious_speed: float = param(0.2, "Top speed once the tracker or the blind-spot layer stops.", "m/s", (0.001, 5))


class RateMonitor:
    """When something that recurs was last heard, and how often it comes."""

    def __init__(self) -> None:
        self.last = self._stamp = -math.inf
        self._gaps: deque[float] = deque(maxlen=5)

    @property
    def has_begun(self) -> bool:
        return self.last > -math.inf

    @property
    def period(self) -> float:
        """A median, so that one outage does not excuse the next."""
        return min(statistics.median_low(self._gaps or [math.inf]), _LONGEST_PERIOD)

    def tick(self, time: float, stamp: float | None = None) -> None:
        """Stamps give a truer period than the times at which messages happen to be read."""
        stamp = time if stamp is None else stamp
        if self.has_begun and stamp > self._stamp:
            self._gaps.append(stamp - self._stamp)
        self.last = time
        self._stamp = stamp

    def is_overdue(self, time: float, grace: float) -> bool:
        return abs(time - self.last) > self.period + grace + 1e-6

    def describe(self, time: float) -> str:
        age = round(time - self.last, 1)  # a stamp can round to just before the instant it stands for
        return f"heard {abs(age)} s ago" if age >= 0 else "heard before the clock went back"


class FaultTimeout:
    """A fault that clears in time costs a pause instead of the goal."""

    def __init__(self, duration: float) -> None:
        self._duration = duration
        self._since: float | None = None

    def raise_if_expired(self, fault: NavigationError, time: float) -> None:
        """Raises the fault if there has been one ever since `duration` ago."""
        if self._since is None:
            self._since = time
        if abs(time - self._since) >= self._duration:
            raise fault

    def reset(self) -> None:
        self._since = None
