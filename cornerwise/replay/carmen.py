"""The laser lines of a CARMEN log, plain or gzipped."""

import gzip
import io
import logging
import math
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from cornerwise.replay.reading import Reading
from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Floats, Pose
from cornerwise_core.io import size_limits
from cornerwise_core.io.files import cause_of, encoding_of
from cornerwise_core.sensors.scan import Scan

_MAX_RANGE = 30.0  # m; longer readings are not trusted
_MIN_RANGE_MAX = 0.1  # m; for a log with no valid range

# The parts of a row: the ranges, then the laser's pose, the odometry pose and the time.
_TAIL_LENGTH = 7
_RANGES = slice(None, -_TAIL_LENGTH)
_LASER_POSE = slice(-_TAIL_LENGTH, -4)
_TIME = -1

_log = logging.getLogger(__name__)


def read_carmen(path: Path) -> Iterator[Reading]:
    rows = {number: _row(words) for number, words in _laser_lines(path)}
    if len(rows) > 1 and rows[last := max(rows)] is None:  # the recorder was stopped in mid-line
        _log.warning("%s: line %d is cut short, and is left out", path, last)
        del rows[last]
    if bad := [number for number, row in rows.items() if row is None]:
        raise InputError(f"{path}, line {bad[0]}: expected FLASER, a count, that many ranges, two poses and a time")
    scans = [row for row in rows.values() if row is not None]
    if not scans:
        raise InputError(f"{path}: has no FLASER line; expected a CARMEN log, or a ROS 1 or ROS 2 bag")

    # The format has no word for "no return", which loggers write as the scanner's greatest range.
    range_max = min(max(float(np.nanmax(row[_RANGES], initial=_MIN_RANGE_MAX)) for row in scans), _MAX_RANGE)
    for time, row in zip(_times(path, np.array([row[_TIME] for row in scans])), scans, strict=True):
        ranges = row[_RANGES]
        pose = Pose(*row[_LASER_POSE].tolist())
        increment = math.pi / (len(ranges) // 2 * 2)  # 180 and 181 beams are both a degree apart
        yield Reading(Scan.from_driver(time, pose, -math.pi / 2, increment, ranges, (0.0, range_max)), pose)


def _laser_lines(path: Path) -> Iterator[tuple[int, list[str]]]:
    """The line number and the words of each FLASER line."""
    try:
        with path.open("rb") as file:
            unpacked = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file
            data = unpacked.read(size_limits.LOG_SIZE.maximum + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: cannot be read ({cause_of(error)})") from None
    size_limits.LOG_SIZE.check(len(data), f"{path}, unpacked,")
    # Only comments can hold anything but ASCII, so no code page need be guessed.
    for number, line in enumerate(io.TextIOWrapper(io.BytesIO(data), encoding_of(data), "replace"), 1):
        if line.lstrip()[:6].upper() == "FLASER":
            yield number, line.split()


def _row(words: list[str]) -> Floats | None:
    """The ranges, the laser's pose, the odometry pose and the time."""
    try:
        count = int(words[1])
        row = np.array(words[2 : 2 + count + _TAIL_LENGTH], float)
    except (ValueError, IndexError):
        return None
    is_complete = count > 2 and len(row) == count + _TAIL_LENGTH
    return row if is_complete and (np.abs(row[-_TAIL_LENGTH:]) <= size_limits.MAGNITUDE.maximum).all() else None


def _times(path: Path, stamps: Floats) -> list[float]:
    if len(stamps) > 1 and np.median(np.diff(stamps)) <= 0:
        _log.warning("%s: its times do not advance, so the scans are taken to be 1 s apart", path)
        return np.arange(len(stamps), dtype=float).tolist()
    return np.maximum.accumulate(stamps).tolist()
