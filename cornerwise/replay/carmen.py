"""The scans of one laser in a CARMEN log, plain or compressed."""

import io
import itertools
import logging
import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cornerwise.replay.carmen_lines import LASERS, ODOMETRY, LaserLine, parse_laser, parse_odometry
from cornerwise.replay.reading import Reading
from cornerwise.replay.storage.unpacking import unpacked
from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Pose
from cornerwise_core.io import size_limits
from cornerwise_core.io.files import encoding_of
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.spatial.transforms import Transform, TransformBuffer

_MAX_RANGE = 30.0  # m; longer readings are not trusted
_MIN_RANGE_MAX = 0.1  # m; for a log with no valid range
_PREVIEW = 500  # lines from which to choose the laser, and scans from which to learn its range and its clock
_ODOMETRY_DELAY = 10  # scans that a line without a pose waits for the odometry after it
_ODOMETRY_HISTORY = 120.0  # s

_log = logging.getLogger(__name__)


class _Line(NamedTuple):
    number: int
    name: str
    text: str


def read_carmen(path: Path, names: Sequence[str] = ()) -> Iterator[Reading]:
    """The first of the `names` that is a kind of laser line chooses the laser. Raises InputError and OSError."""
    lines = _from_first_scan(_lines(path))
    first_lines = list(itertools.islice(lines, _PREVIEW))
    laser = _choose_laser(path, {line.name for line in first_lines}, names)
    scans = _scans(path, itertools.chain(first_lines, lines), laser)
    first_scans = list(itertools.islice(scans, _PREVIEW))
    has_clock = len(first_scans) < 2 or np.median(np.diff([each.time for each in first_scans])) > 0
    if not has_clock:
        _log.warning("%s: its times do not advance, so the scans are taken to be 1 s apart", path)
    # The format has no word for "no return", which loggers write as the scanner's greatest range.
    longest = max(map(_longest_range, first_scans), default=_MIN_RANGE_MAX)
    time = -math.inf
    for index, line in enumerate(itertools.chain(first_scans, scans)):
        longest = max(longest, _longest_range(line))
        time = max(time, line.time) if has_clock else float(index)
        limits = 0.0, min(line.range_max if math.isfinite(line.range_max) else longest, _MAX_RANGE)
        scan = Scan.from_driver(time, line.laser or Pose(), line.angle_min, line.increment, line.ranges, limits)
        yield Reading(scan, line.robot or Pose())


def _from_first_scan(lines: Iterator[_Line]) -> Iterator[_Line]:
    """With the odometry just before it."""
    start = deque[_Line](maxlen=2)
    for line in lines:
        start.append(line)
        if line.name != ODOMETRY:
            break
    return itertools.chain(start, lines)


def _longest_range(line: LaserLine) -> float:
    return float(np.nanmax(line.ranges, initial=_MIN_RANGE_MAX))


def _choose_laser(path: Path, present: set[str], names: Sequence[str]) -> str:
    lasers = [name for name in LASERS if name in present]
    if not lasers:
        raise InputError(
            f"{path}: has no FLASER line, nor any other laser's; expected a CARMEN log, or a ROS 1 or ROS 2 bag"
        )
    chosen = next((name.upper() for name in names if name.upper() in LASERS), lasers[0])
    if chosen not in lasers:
        raise InputError(f"{path}: has no {chosen} line; set scan_topics to one of {', '.join(lasers)}")
    return chosen


def _scans(path: Path, lines: Iterable[_Line], laser: str) -> Iterator[LaserLine]:
    """A scan that has no pose gets the odometry's, if the log has any."""
    odometry = TransformBuffer(_ODOMETRY_HISTORY)
    waiting = deque[LaserLine]()
    bad: tuple[int, InputError] | None = None
    for line in lines:
        if line.name == ODOMETRY and (entry := parse_odometry(line.text.split())):
            time, (x, y, yaw) = entry
            odometry.add("odom", "base", time, Transform((x, y, 0.0), (0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2))))
        elif line.name == laser:
            if bad:
                raise InputError(f"{path}, line {bad[0]}: {bad[1]}")
            try:
                waiting.append(parse_laser(line.text.split()))
            except InputError as error:
                bad = line.number, error
            if len(waiting) > _ODOMETRY_DELAY:
                yield _placed(waiting.popleft(), odometry)
    if bad and not waiting:
        raise InputError(f"{path}, line {bad[0]}: {bad[1]}")
    if bad:  # the recorder was stopped in mid-line
        _log.warning("%s: the last scan, on line %d, is left out; %s", path, *bad)
    yield from (_placed(each, odometry) for each in waiting)


def _placed(line: LaserLine, odometry: TransformBuffer) -> LaserLine:
    if line.laser or not odometry.joins("odom", "base"):
        return line
    pose = odometry.lookup("odom", "base", line.time, math.inf).pose
    return line._replace(laser=pose, robot=pose)


def _lines(path: Path) -> Iterator[_Line]:
    """Those of lasers and of odometry."""
    faults: list[str] = []
    has_laser = False
    with path.open("rb") as file:
        content = unpacked(file, faults.append)
        # Only comments can hold anything but ASCII, so no code page need be guessed.
        with io.TextIOWrapper(content, encoding_of(content.peek()), "replace") as log:
            for number, text in enumerate(iter(lambda: log.readline(size_limits.LOG_LINE.maximum + 1), ""), 1):
                size_limits.LOG_LINE.check(len(text), f"{path}, line {number},")
                name = "".join(text.split(maxsplit=1)[:1]).upper()
                has_laser |= name in LASERS
                if name == ODOMETRY or name in LASERS:
                    yield _Line(number, name, text)
    if faults and not has_laser:
        raise InputError(f"{path}: cannot be read; it {faults[0]}, and no scan is intact")
    if faults:
        _log.warning("%s: %s; the intact lines are read", path, faults[0])
