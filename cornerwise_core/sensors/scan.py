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

_FARTHEST = 500.0  # m; some drivers give an infinite range_max
_FINE_ENOUGH = 0.002  # rad between beams; more of them add time, but nothing at 5 cm
_WELL_INSIDE, _BESIDE_A_POST = 0.01, 2  # m within the outline; and beams on each side, which may have grazed it
_FEWEST_HOLES, _MANY, _FEW = 3, 0.02, 0.2  # in a scan; holes for each hit; share of them wider than a beam


class ScanKind(Enum):
    """What a scan is a slice of. Each sees things that the others miss, so none may clear another's obstacles."""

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
    """Beams run anticlockwise. A range is finite for a hit, inf for no return, and NaN for a beam that says nothing."""

    time: float
    pose: Pose  # of the scanner, in the frame that the scan is used in
    angle_min: float
    increment: float
    ranges: Floats
    range_max: float
    source: str = ""
    layer: ScanKind = ScanKind.LASER
    blind_range: float = 0.0  # within which it may miss things, and so clears nothing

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
    ) -> Scan:
        """`limits` are the driver's least and greatest range."""
        ranges = np.array(ranges, float)
        range_max = min(float(limits[1]), _FARTHEST)
        ranges[(ranges <= 0) | (ranges < limits[0])] = np.nan
        ranges[ranges >= range_max] = np.inf
        if increment < 0:
            angle_min = angle_min + increment * (len(ranges) - 1)
            increment = -increment
            ranges = ranges[::-1]
        ranges = ranges[: round(math.tau / increment)]  # a full circle may repeat its first beam
        stride = max(int(_FINE_ENOUGH / increment), 1)
        return cls(time, pose, float(angle_min), float(increment * stride), ranges[::stride].copy(), range_max, source)

    @classmethod
    def example(cls, time: float = 0.0) -> Scan:
        """A post in a round room, to warm kernels with."""
        return cls(time, Pose(), -1.0, 0.02, np.where(np.abs(np.arange(100) - 70) < 8, 1.5, 4.0), 5.0)

    @property
    def is_full_circle(self) -> bool:
        return (len(self.ranges) + 1.5) * self.increment >= math.tau

    @cached_property
    def directions(self) -> Floats:
        angles = self.pose.yaw + self.angle_min + self.increment * np.arange(len(self.ranges))
        return np.column_stack([np.cos(angles), np.sin(angles)])

    @cached_property
    def points(self) -> Floats:
        """Where the beams hit, in beam order."""
        hit = np.isfinite(self.ranges)
        return self.pose.xy + self.directions[hit] * self.ranges[hit, None]

    @cached_property
    def loses_beams(self) -> bool:
        """Whether it has holes in surfaces, other than many lone ones. Such a scanner also loses far surfaces."""
        skipped = np.diff(np.flatnonzero(np.isfinite(self.ranges))) - 1
        holes = skipped[(skipped > 0) & (lengths(np.diff(self.points, axis=0)) < scan_filters.HOLE)]
        by_chance = len(holes) >= _MANY * len(skipped) and np.count_nonzero(holes > 1) <= _FEW * len(holes)
        return len(holes) >= _FEWEST_HOLES and not by_chance

    def moved(self, transform: Pose) -> Scan:
        return replace(self, pose=transform.compose(self.pose))

    def without_body(self, footprint: Footprint, robot: Pose) -> Scan:
        """Beams that end on the robot itself, such as on the posts that carry its shelves, say nothing."""
        own = _on_body(self.denoised().fan, footprint, Pose(*map(float, robot)))
        return replace(self, ranges=np.where(own, np.nan, self.ranges)) if own.any() else self

    @cached_property
    def roughness(self) -> float:
        """How many times a good scanner's noise it has, and at least 1."""
        return scan_filters.roughness(self.ranges)

    def denoised(self) -> Scan:
        """With lost beams bridged, mixed pixels dropped and noise averaged."""
        return self._denoised

    @cached_property
    def _denoised(self) -> Scan:
        ranges = scan_filters.cleaned(self.ranges, self.increment, self.is_full_circle, self.roughness)
        return replace(self, ranges=ranges)

    @cached_property
    def fan(self) -> ScanArrays:
        x, y, yaw = map(float, self.pose)
        return ScanArrays(x, y, yaw + self.angle_min, self.increment, self.ranges, self.range_max, self.is_full_circle)

    def sees_past(self, points: Floats, depth: float = 0.0, spread: float = 0.0) -> Bools:
        """Whether the beams on both sides of each point, out to `spread` metres, reach `depth` metres beyond it."""
        return _sees_past(self.fan, np.ascontiguousarray(points), depth, spread)


@kernel
def _on_body(fan: ScanArrays, footprint: Footprint, robot: Pose) -> Bools:
    count = len(fan.ranges)
    dx = fan.x - robot.x
    dy = fan.y - robot.y
    own = np.zeros(count, np.bool_)
    reach = footprint.circumscribed + math.hypot(dx, dy)
    for beam in np.flatnonzero(fan.ranges < reach):
        angle = fan.first + beam * fan.increment
        distance = fan.ranges[beam]
        x, y = dx + distance * math.cos(angle), dy + distance * math.sin(angle)
        if point_gap(footprint, robot.yaw, x, y) < -_WELL_INSIDE:
            for beside in range(beam - _BESIDE_A_POST, beam + _BESIDE_A_POST + 1):
                own[beside % count] |= fan.full_circle or 0 <= beside < count
    return own


@inlined
def locate(fan: ScanArrays, x: float, y: float) -> tuple[float, float]:
    """A point's range, and its bearing as a fractional beam number."""
    turns = (bearing(x - fan.x, y - fan.y) - fan.first) / math.tau
    return math.sqrt((x - fan.x) ** 2 + (y - fan.y) ** 2), (turns - math.floor(turns)) * math.tau / fan.increment


@inlined
def reading(fan: ScanArrays, beam: int) -> float:
    """The range of a beam whose number may have gone once round the circle; NaN outside the view."""
    count = len(fan.ranges)
    if 0 <= beam < count:
        return fan.ranges[beam]
    return fan.ranges[beam % count] if fan.full_circle else math.nan


@inlined
def passes(fan: ScanArrays, x: float, y: float, depth: float, spread: float) -> bool:
    """`Scan.sees_past` for one point."""
    distance, beam = locate(fan, x, y)
    side = spread / max(distance, 0.1) / fan.increment
    past = False
    low = math.floor(beam - side)
    high = math.floor(beam + side) + 1
    if distance + depth >= fan.range_max or not (fan.full_circle or (low >= 0 and high < len(fan.ranges))):
        return False
    for beside in range(low, high + 1):
        if reading(fan, beside) <= distance + depth:
            return False
        past |= not math.isnan(reading(fan, beside))
    return past


@kernel
def _sees_past(fan: ScanArrays, points: Floats, depth: float, spread: float) -> Bools:
    past = np.empty(len(points), np.bool_)
    for i in range(len(points)):
        past[i] = passes(fan, points[i, 0], points[i, 1], depth, spread)
    return past


@inlined
def touches(fan: ScanArrays, x: float, y: float, depth: float, spread: float) -> bool:
    """Whether a beam within `spread` metres of a point ends within `depth` metres of its range."""
    distance, beam = locate(fan, x, y)
    side = spread / max(distance, 0.1) / fan.increment
    touched = False
    for beside in range(math.floor(beam - side), math.floor(beam + side) + 2):
        touched |= abs(reading(fan, beside) - distance) < depth
    return touched
