"""A laser scan in one standard form, whatever the driver sent."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Bools, Floats, Pose, bearing, lengths
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.sensors import scan_filters
from cornerwise_core.spatial.footprint import Footprint, point_gap

_MAX_RANGE = 500.0  # m; some drivers give an infinite range_max
_MIN_INCREMENT = 0.002  # rad between beams; finer scans cost time, and add no detail to 5 cm cells
_SELF_HIT_DEPTH = 0.01  # m inside the outline, from which a hit is on the robot itself
_SELF_HIT_NEIGHBOURS = 2  # beams on each side of such a hit, which may have grazed the robot
_MIN_HOLES = 3  # in one scan, to show that the scanner loses beams
_RANDOM_DROPOUT_RATE = 0.02  # holes for each hit, from which they may be random dropouts
_MAX_WIDE_HOLE_FRACTION = 0.2  # of random dropouts that are wider than one beam
_FULL_CIRCLE_SLACK = 1.5  # beams that a full circle may lack
_MIN_SPREAD_RANGE = 0.1  # m; bounds the angle that a width covers close to the scanner


class ScanKind(Enum):
    """A laser's scan, or a slice of a depth image. Each kind sees different things, so it clears only its own marks."""

    LASER = "laser"
    LEVEL = "level"
    LOW = "low"
    SIGHT = "sight"


class ScanArrays(NamedTuple):
    """A scan in the form that kernels take."""

    x: float
    y: float
    first: float  # the bearing of beam 0
    increment: float
    ranges: Floats
    range_max: float
    full_circle: bool


@dataclass(frozen=True, eq=False)
class Scan:
    """A planar range scan whose beams run anticlockwise. Use `from_driver` to make one from raw data.

    Attributes:
        time: When it was measured (s).
        pose: The scanner's pose, in the frame in which the scan is used.
        angle_min: The angle of the first beam from the scanner's heading (rad).
        increment: The angle between beams (rad); positive.
        ranges: One for each beam (m): finite for a hit, inf for no return, and NaN for an invalid reading.
        range_max: The range (m) up to which no return shows free space. Hits may lie beyond it.
        source: A name for the scanner, such as its topic.
        layer: Whether it comes from a laser, or is a slice of a depth image.
        blind_range: The range (m) within which the sensor may miss things, and so clears no obstacles.
        sweep: When the first and the last beam were measured, in seconds after `time`.
        raw: The driver's own value for each beam, from which its spelling of no return is learnt; or None.
    """

    time: float
    pose: Pose
    angle_min: float
    increment: float
    ranges: Floats
    range_max: float
    source: str = ""
    layer: ScanKind = ScanKind.LASER
    blind_range: float = 0.0
    sweep: tuple[float, float] = (0.0, 0.0)
    raw: Floats | None = None

    @classmethod
    def from_driver(
        cls,
        time: float,
        pose: Pose,
        angle_min: float,
        increment: float,
        ranges: Floats,
        limits: tuple[float, float],
        source: str = "",
        time_increment: float = 0.0,
    ) -> Scan:
        """Make a Scan from raw data, as in sensor_msgs/LaserScan.

        `limits` are the driver's minimum and maximum range (m). A range that is under the minimum, or not positive,
        becomes NaN. A range at or over the maximum becomes inf. `increment` may be negative, but not 0. A very fine
        scan is subsampled. `time_increment` is the time (s) between beams, with which `Stack` de-skews the scan. `time`
        and `pose` are then those of the driver's first beam. The other arguments are the attributes of the same name.
        """
        beams = np.arange(len(ranges))
        if increment < 0:
            angle_min = angle_min + increment * (len(ranges) - 1)
            increment = -increment
            beams = beams[::-1]
        stride = max(int(_MIN_INCREMENT / increment), 1)
        beams = beams[: round(math.tau / increment) : stride]  # a full circle may repeat its first beam
        raw = np.asarray(ranges, float)[beams]
        range_max = min(float(limits[1]), _MAX_RANGE)
        ranges = np.where((raw <= 0) | (raw < limits[0]), np.nan, np.where(raw >= range_max, np.inf, raw))
        duration = float(time_increment * beams.max(initial=0))
        sweep = (duration, 0.0) if beams[:1].any() else (0.0, duration)
        angles = float(angle_min), float(increment * stride)
        return cls(time, pose, *angles, ranges, range_max, source, sweep=sweep, raw=raw)

    @classmethod
    def example(cls, time: float = 0.0) -> Scan:
        """A scan of a post in a round room, stamped `time` (s). It is used to warm up the kernels."""
        return cls(time, Pose(), -1.0, 0.02, np.where(np.abs(np.arange(100) - 70) < 8, 1.5, 4.0), 5.0)

    @property
    def is_full_circle(self) -> bool:
        """Whether the beams go all the way round."""
        return (len(self.ranges) + _FULL_CIRCLE_SLACK) * self.increment >= math.tau

    @cached_property
    def directions(self) -> Floats:
        """The unit vector [beam, xy] of each beam, in the frame in which the scan is used."""
        angles = self.pose.yaw + self.angle_min + self.increment * np.arange(len(self.ranges))
        return np.column_stack([np.cos(angles), np.sin(angles)])

    @cached_property
    def points(self) -> Floats:
        """The hits [hit, xy] (m) in beam order, in the frame in which the scan is used."""
        hit = np.isfinite(self.ranges)
        return self.pose.xy + self.directions[hit] * self.ranges[hit, None]

    @cached_property
    def loses_beams(self) -> bool:
        """Whether surfaces have holes that are not random dropouts. Such a scanner also misses far surfaces."""
        skipped = np.diff(np.flatnonzero(np.isfinite(self.ranges))) - 1
        holes = skipped[(skipped > 0) & (lengths(np.diff(self.points, axis=0)) < scan_filters.MAX_HOLE_WIDTH)]
        are_frequent = len(holes) >= _RANDOM_DROPOUT_RATE * len(skipped)
        are_narrow = np.count_nonzero(holes > 1) <= _MAX_WIDE_HOLE_FRACTION * len(holes)
        return len(holes) >= _MIN_HOLES and not (are_frequent and are_narrow)

    def moved(self, transform: Pose) -> Scan:
        """The same scan in another frame. `transform` is the pose of the present frame in that one."""
        return replace(self, pose=transform.compose(self.pose))

    def without_body(self, footprint: Footprint, robot: Pose) -> Scan:
        """The scan with NaN for beams that hit the robot itself, such as the posts that carry its shelves.

        `footprint` is the robot's outline, and `robot` is its pose in the frame in which the scan is used.
        """
        on_body = _on_body(self.denoised().fan, footprint, Pose(*map(float, robot)))
        return replace(self, ranges=np.where(on_body, np.nan, self.ranges)) if on_body.any() else self

    @cached_property
    def roughness(self) -> float:
        """The range noise, as a multiple of a good scanner's noise; at least 1."""
        return scan_filters.roughness(self.ranges)

    def denoised(self) -> Scan:
        """The scan with lost beams filled in, mixed pixels dropped and noise averaged."""
        return self._denoised

    @cached_property
    def _denoised(self) -> Scan:
        ranges = scan_filters.cleaned(self.ranges, self.increment, self.is_full_circle, self.roughness)
        return replace(self, ranges=ranges)

    @cached_property
    def fan(self) -> ScanArrays:
        """The scan as a plain tuple, which Numba kernels can take."""
        x, y, yaw = map(float, self.pose)
        return ScanArrays(x, y, yaw + self.angle_min, self.increment, self.ranges, self.range_max, self.is_full_circle)

    def sees_past(self, points: Floats, depth: float = 0.0, spread: float = 0.0) -> Bools:
        """Whether the scan shows each of `points` [point, xy] (m) to be in free space.

        That is so if the valid beams on both sides of the point, out to `spread` metres, all reach more than `depth`
        metres beyond it. No return reaches to `range_max`. It is false outside the field of view.
        """
        return _sees_past(self.fan, np.ascontiguousarray(points), depth, spread)


@kernel
def _on_body(scan: ScanArrays, footprint: Footprint, robot: Pose) -> Bools:
    count = len(scan.ranges)
    dx = scan.x - robot.x
    dy = scan.y - robot.y
    on_body = np.zeros(count, np.bool_)
    reach = footprint.circumscribed + math.hypot(dx, dy)
    for beam in np.flatnonzero(scan.ranges < reach):
        angle = scan.first + beam * scan.increment
        distance = scan.ranges[beam]
        x, y = dx + distance * math.cos(angle), dy + distance * math.sin(angle)
        if point_gap(footprint, robot.yaw, x, y) < -_SELF_HIT_DEPTH:
            for neighbour in range(beam - _SELF_HIT_NEIGHBOURS, beam + _SELF_HIT_NEIGHBOURS + 1):
                on_body[neighbour % count] |= scan.full_circle or 0 <= neighbour < count
    return on_body


@inlined
def locate(scan: ScanArrays, x: float, y: float) -> tuple[float, float]:
    """A point's range, and its bearing as a fractional beam number."""
    turns = (bearing(x - scan.x, y - scan.y) - scan.first) / math.tau
    return math.sqrt((x - scan.x) ** 2 + (y - scan.y) ** 2), (turns - math.floor(turns)) * math.tau / scan.increment


@inlined
def reading(scan: ScanArrays, beam: int) -> float:
    """The range of a beam whose number may have gone once round the circle; NaN outside the view."""
    count = len(scan.ranges)
    if 0 <= beam < count:
        return scan.ranges[beam]
    return scan.ranges[beam % count] if scan.full_circle else math.nan


@inlined
def passes(scan: ScanArrays, x: float, y: float, depth: float, spread: float) -> bool:
    """`Scan.sees_past` for one point."""
    distance, beam = locate(scan, x, y)
    side = spread / max(distance, _MIN_SPREAD_RANGE) / scan.increment
    past = False
    low = math.floor(beam - side)
    high = math.floor(beam + side) + 1
    if not (scan.full_circle or (low >= 0 and high < len(scan.ranges))):
        return False
    for neighbour in range(low, high + 1):
        reached = reading(scan, neighbour)
        if (scan.range_max if reached == math.inf else reached) <= distance + depth:
            return False
        past |= not math.isnan(reached)
    return past


@kernel
def _sees_past(scan: ScanArrays, points: Floats, depth: float, spread: float) -> Bools:
    past = np.empty(len(points), np.bool_)
    for i in range(len(points)):
        past[i] = passes(scan, points[i, 0], points[i, 1], depth, spread)
    return past


@inlined
def touches(scan: ScanArrays, x: float, y: float, depth: float, spread: float) -> bool:
    """Whether a beam within `spread` metres of a point ends within `depth` metres of its range."""
    distance, beam = locate(scan, x, y)
    side = spread / max(distance, _MIN_SPREAD_RANGE) / scan.increment
    touched = False
    for neighbour in range(math.floor(beam - side), math.floor(beam + side) + 2):
        touched |= abs(reading(scan, neighbour) - distance) < depth
    return touched
