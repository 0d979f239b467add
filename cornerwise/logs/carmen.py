"""The laser lines of a CARMEN log, plain or gzipped."""

import gzip
import logging
import math
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from cornerwise.logs.reading import Reading
from cornerwise_core.errors import InputError
from cornerwise_core.files import decode
from cornerwise_core.geometry import Floats, Pose
from cornerwise_core.scan import Scan

_TRUSTED_RANGE = 30.0  # m
_log = logging.getLogger(__name__)


def read_carmen(path: Path) -> Iterator[Reading]:
    lines = [(number, line.split()) for number, line in enumerate(_text(path).splitlines(), 1)]
    lines = [(number, words) for number, words in lines if words and words[0].upper() == "FLASER"]
    rows = [_row(words) for _, words in lines]
    if len(rows) > 1 and rows[-1] is None:  # the recorder was stopped in mid-line
        _log.warning("%s: line %d is cut short, and is left out", path, lines[-1][0])
        rows.pop()
    scans = [row for row in rows if row is not None]
    if len(scans) < len(rows):
        number = next(number for (number, _), row in zip(lines, rows, strict=False) if row is None)
        raise InputError(f"{path}, line {number}: expected FLASER, a count, that many ranges, two poses and a time")
    if not scans:
        raise InputError(f"{path}: has no FLASER line; expected a CARMEN log, or a ROS 1 or ROS 2 bag")

    # The format has no word for "no return", which loggers write as the scanner's greatest range.
    reach = min(max(float(np.nanmax(row[:-7], initial=0.1)) for row in scans), _TRUSTED_RANGE)
    for time, row in zip(_times(path, np.array([row[-1] for row in scans])), scans, strict=True):
        ranges, pose = row[:-7], Pose(*row[-7:-4].tolist())
        increment = math.pi / (len(ranges) // 2 * 2)  # 180 and 181 beams are both a degree apart
        yield Reading(Scan.from_driver(time, pose, -math.pi / 2, increment, ranges, (0.0, reach)), pose)


def _text(path: Path) -> str:
    try:
        data = path.read_bytes()
        data = gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: cannot be read ({getattr(error, 'strerror', None) or error})") from None
    return decode(data) or data.decode("latin-1")  # only comments can hold anything but ASCII


def _row(words: list[str]) -> Floats | None:
    """The ranges, the laser's pose, the odometry pose and the time."""
    try:
        count = int(words[1])
        row = np.array(words[2 : count + 9], float)
    except (ValueError, IndexError):
        return None
    return row if count > 2 and len(row) == count + 7 and np.isfinite(row[-7:]).all() else None


def _times(path: Path, stamps: Floats) -> list[float]:
    if len(stamps) > 1 and np.median(np.diff(stamps)) <= 0:
        _log.warning("%s: its times do not advance, so the scans are taken to be 1 s apart", path)
        return np.arange(len(stamps), dtype=float).tolist()
    return np.maximum.accumulate(stamps).tolist()
