"""Checks on what a script passes to the client. Each returns the value, or raises InputError."""

import math
from collections.abc import Sequence

from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Pose

_MAX_VALUE = 1e9  # a ROS duration holds little more than this many seconds


def pose(given: Sequence[float]) -> Pose:
    try:
        if len(given) in (2, 3) and all(map(math.isfinite, given)):
            return Pose(*map(float, given))
    except TypeError:
        pass
    raise InputError(f"a pose is {given!r}; expected finite numbers, (x, y) or (x, y, yaw)")


def positive(name: str, value: float) -> float:
    if not 0 < value < _MAX_VALUE:
        raise InputError(f"{name} is {value!r}; expected a finite number above 0")
    return float(value)


def finite(name: str, value: float) -> float:
    if not math.isfinite(value):
        raise InputError(f"{name} is {value!r}; expected a finite number")
    return float(value)


def side(given: str) -> str:
    if given not in ("left", "right"):
        raise InputError(f"side is {given!r}; expected 'left' or 'right'")
    return given
