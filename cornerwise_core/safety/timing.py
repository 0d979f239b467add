"""Measures how often messages come, and how long a fault has lasted."""

import math
import statistics
from collections import deque

from cornerwise_core.errors import NavigationError

_MAX_PERIOD = 1.0  # s; also assumed until a period has been measured
WINDOW = 5  # samples in a median, so that one outage does not excuse the next
EPSILON = 1e-6  # s; times are sums of floats


class RateMonitor:
    """When something that recurs was last heard, and how often it comes."""

    def __init__(self) -> None:
        self.last = -math.inf
        self.stamp = -math.inf
        self._gaps: deque[float] = deque(maxlen=WINDOW)

    @property
    def samples(self) -> int:
        """How many gaps the period is based on."""
        return len(self._gaps)

    @property
    def period(self) -> float:
        return min(statistics.median_low(self._gaps or [math.inf]), _MAX_PERIOD)

    def tick(self, time: float, stamp: float | None = None) -> None:
        """Stamps give a truer period than the times at which messages happen to be read."""
        stamp = time if stamp is None else stamp
        if stamp > self.stamp > -math.inf:
            self._gaps.append(stamp - self.stamp)
        self.last = time
        self.stamp = stamp

    def is_overdue(self, time: float, grace: float) -> bool:
        return abs(time - self.last) > self.period + grace + EPSILON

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
