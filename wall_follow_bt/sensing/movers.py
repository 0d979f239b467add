"""Notices walkers among sonar echoes. Left alone, their trail of echoes would pass for a wall."""

import math
from collections import defaultdict, deque
from itertools import pairwise

from cornerwise_core.geometry import Pose
from cornerwise_core.sensors.echo import Echo

_WALKING = (0.35, 2.5)  # m/s of range, beyond what the robot's own motion explains
_ABOUT = 1.0  # m, and seconds, from a walker within which anything new is taken for them


class Movers:
    def __init__(self) -> None:
        self._pings: dict[str, deque[Echo]] = defaultdict(lambda: deque(maxlen=3))
        self._sightings: deque[tuple[float, Pose]] = deque(maxlen=20)

    def observe(self, echo: Echo) -> float:
        """The rate of this sonar's range if, twice in a row, it has changed the same way at a walking pace; or 0."""
        (pings := self._pings[echo.source]).append(echo)
        if len(pings) < 3 or any(math.isinf(each.range) for each in pings):
            return 0.0
        first, second = (_range_rate(*pair) for pair in pairwise(pings))
        if first * second > 0 and all(_WALKING[0] < abs(rate) < _WALKING[1] for rate in (first, second)):
            self._sightings.append((echo.time, echo.middle))
            return second
        return 0.0

    def is_about(self, time: float, point: list[float]) -> bool:
        return any(
            abs(time - when) < _ABOUT and math.dist(point, where[:2]) < _ABOUT for when, where in self._sightings
        )


def _range_rate(before: Echo, after: Echo) -> float:
    return (after.range - after.transducer.distance_to(before.middle)) / max(after.time - before.time, 1e-3)
