"""The forms in which a CARMEN log writes a laser scan."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Floats, Pose
from cornerwise_core.io import size_limits

# A log often holds each scan in several forms. The front laser comes first, and a form with poses before one without.
LASERS = (
    *("FLASER", "ROBOTLASER1", "ROBOTLASER0", "RAWLASER1"),
    *("RLASER", "ROBOTLASER2", "RAWLASER2"),
    *("LASER3", "RAWLASER3", "LASER4", "RAWLASER4"),
)
ODOMETRY = "ODOM"

_MIN_BEAMS = 3
_SETTINGS_LENGTH = 7  # words: type, start angle, field of view, resolution, range, accuracy, remission mode
_TAIL_WITHOUT_REMISSIONS = 13  # words after the ranges of an early ROBOTLASER line
_TIME_LENGTH = 3  # words: the time, the host, and the logger's time


class LaserLine(NamedTuple):
    time: float
    ranges: Floats
    angle_min: float
    increment: float
    range_max: float = math.inf  # m, if the line states it
    laser: Pose | None = None
    robot: Pose | None = None


def parse_laser(words: list[str]) -> LaserLine:
    """Raises InputError."""
    name = words[0].upper()
    try:
        return _with_settings(name, words[1:]) if _has_settings(name) else _half_circle(name, words[1:])
    except InputError:
        raise
    except (ValueError, IndexError):
        settings = "the laser's settings, " if _has_settings(name) else ""
        poses = ", two poses" if _has_poses(name) else ""
        raise InputError(f"expected {name}, {settings}a count, that many ranges{poses} and a time") from None


def parse_odometry(words: list[str]) -> tuple[float, Pose] | None:
    try:
        x, y, yaw, _, _, _, time = _numbers(words[1:], 7)
    except ValueError:
        return None
    return time, Pose(x, y, yaw)


def _has_settings(name: str) -> bool:
    return name.startswith(("ROBOT", "RAW"))


def _has_poses(name: str) -> bool:
    return not name.startswith(("RAW", "LASER"))


def _half_circle(name: str, words: list[str]) -> LaserLine:
    ranges, tail = _split_ranges(words)
    fan = -math.pi / 2, math.pi / (len(ranges) // 2 * 2)  # 180 and 181 beams are both a degree apart
    if not _has_poses(name):
        return LaserLine(_numbers(tail, 1)[0], ranges, *fan)
    x, y, yaw, *_, time = _numbers(tail, 7)
    pose = Pose(x, y, yaw)  # the second pose is raw odometry, which a corrected log leaves in another frame
    return LaserLine(time, ranges, *fan, laser=pose, robot=pose)


def _with_settings(name: str, words: list[str]) -> LaserLine:
    _, angle_min, _, increment, range_max, _, _ = _numbers(words, _SETTINGS_LENGTH)
    ranges, tail = _split_ranges(words[_SETTINGS_LENGTH:])
    time, _ = _numbers([tail[-_TIME_LENGTH], tail[-1]], 2)
    if not 0.01 / len(ranges) < abs(increment) < 1:
        raise InputError(f"its angular_resolution is {increment:g}; expected the radians from one beam to the next")
    if range_max <= 0:
        raise InputError(f"its maximum_range is {range_max:g}; expected the scanner's greatest range, above 0")
    line = LaserLine(time, ranges, angle_min, increment, range_max)
    has_host = any(map(str.isalpha, tail[-2]))  # or it may be a longer line that was cut to this length
    if _has_poses(name) and len(tail) == _TAIL_WITHOUT_REMISSIONS and has_host:
        rest = tail[:-_TIME_LENGTH]
    elif 0 <= int(tail[0]) < len(tail) - _TIME_LENGTH:
        rest = tail[1 + int(tail[0]) : -_TIME_LENGTH]
    else:
        raise ValueError("the remissions are cut short")
    if not _has_poses(name):
        return line
    numbers = _numbers(rest, 10)  # two poses, the speeds, and the safety distances
    return line._replace(laser=Pose(*numbers[:3]), robot=Pose(*numbers[3:6]))


def _split_ranges(words: list[str]) -> tuple[Floats, list[str]]:
    count = int(words[0])
    size_limits.LASER_BEAMS.check(count, "the scan")
    if not _MIN_BEAMS <= count < len(words):
        raise ValueError(count)
    return np.array(words[1 : 1 + count], float), words[1 + count :]


def _numbers(words: list[str], count: int) -> list[float]:
    numbers = [float(word) for word in words[:count]]
    if len(numbers) < count or not all(abs(number) <= size_limits.MAGNITUDE.maximum for number in numbers):
        raise ValueError(words[:count])
    return numbers
