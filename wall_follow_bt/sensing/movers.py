"""Detects walkers among sonar echoes. Otherwise their trail of echoes would look like a wall."""

import math
from collections import defaultdict, deque
from itertools import pairwise

from cornerwise_core.geometry import Pose
from cornerwise_core.sensors.echo import Echo

# A range rate is what is left after the robot's own motion is taken out.
_MIN_WALKING_RATE = 0.35  # m/s
_MAX_WALKING_RATE = 2.5  # m/s
_NEAR_DISTANCE = 1.0  # m from a detected walker, within which a new reflector may be that walker
_NEAR_TIME = 1.0  # s from the detection, likewise
_PINGS_COMPARED = 3  # of one sonar, which give two range rates
_DETECTIONS_KEPT = 20
_MIN_PING_INTERVAL = 1e-3  # s


class MovingEchoFilter:
    def __init__(self) -> None:
        self._pings: dict[str, deque[Echo]] = defaultdict(lambda: deque(maxlen=_PINGS_COMPARED))
        self._detections: deque[tuple[float, Pose]] = deque(maxlen=_DETECTIONS_KEPT)

    def observe(self, echo: Echo) -> float:
        """This sonar's range rate (m/s), if twice in a row it has had the same sign and a walking pace; else 0."""
        pings = self._pings[echo.source]
        pings.append(echo)
        if len(pings) < _PINGS_COMPARED or any(math.isinf(each.range) for each in pings):
            return 0.0
        first, second = (_range_rate(*pair) for pair in pairwise(pings))
        if first * second > 0 and all(_MIN_WALKING_RATE < abs(rate) < _MAX_WALKING_RATE for rate in (first, second)):
            self._detections.append((echo.time, echo.middle))
            return second
        return 0.0

    def is_near_walker(self, time: float, point: list[float]) -> bool:
        """Whether a walker was detected near this point at about this time."""
        return any(
            abs(time - when) < _NEAR_TIME and math.dist(point, where[:2]) < _NEAR_DISTANCE
            for when, where in self._detections
        )


def _range_rate(before: Echo, after: Echo) -> float:
    return (after.range - after.transducer.distance_to(before.middle)) / max(
        after.time - before.time, _MIN_PING_INTERVAL
    )
