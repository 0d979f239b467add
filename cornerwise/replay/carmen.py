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

_TRUSTED_RANGE = 30.0  # m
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
    reach = min(max(float(np.nanmax(row[:-7], initial=0.1)) for row in scans), _TRUSTED_RANGE)
    for time, row in zip(_times(path, np.array([row[-1] for row in scans])), scans, strict=True):
        ranges = row[:-7]
        pose = Pose(*row[-7:-4].tolist())
        increment = math.pi / (len(ranges) // 2 * 2)  # 180 and 181 beams are both a degree apart
        yield Reading(Scan.from_driver(time, pose, -math.pi / 2, increment, ranges, (0.0, reach)), pose)


def _laser_lines(path: Path) -> Iterator[tuple[int, list[str]]]:
    """The number and the words of each."""
    try:
        with path.open("rb") as file:
            unpacked = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file
            data = unpacked.read(size_limits.LOG_SIZE.most + 1)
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
        row = np.array(words[2 : count + 9], float)
    except (ValueError, IndexError):
        return None
    return (
        row if count > 2 and len(row) == count + 7 and (np.abs(row[-7:]) <= size_limits.MAGNITUDE.most).all() else None
    )


def _times(path: Path, stamps: Floats) -> list[float]:
    if len(stamps) > 1 and np.median(np.diff(stamps)) <= 0:
        _log.warning("%s: its times do not advance, so the scans are taken to be 1 s apart", path)
        return np.arange(len(stamps), dtype=float).tolist()
    return np.maximum.accumulate(stamps).tolist()
