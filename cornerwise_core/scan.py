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


class Layer(Enum):
    """What a scan is a slice of. Each sees things that the others miss, so none may clear another's obstacles."""

    LASER = "laser"
    LEVEL = "level"
    LOW = "low"
    SIGHT = "sight"


class Fan(NamedTuple):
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
    layer: Layer = Layer.LASER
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
        ranges[(ranges <= 0) | (ranges < limits[0])] = np.nan
        ranges[ranges >= limits[1]] = np.inf
        if increment < 0:
            angle_min, increment, ranges = angle_min + increment * (len(ranges) - 1), -increment, ranges[::-1].copy()
        ranges = ranges[: round(math.tau / increment)]  # a full circle may repeat its first beam
        return cls(time, pose, float(angle_min), float(increment), ranges, float(limits[1]), source)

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
        """Whether it has no-returns in the midst of surfaces. Such a scanner also loses surfaces that are far off."""
        skipped = np.diff(np.flatnonzero(np.isfinite(self.ranges)))
        return bool(
            np.count_nonzero((skipped > 1) & (skipped < 4) & (lengths(np.diff(self.points, axis=0)) < 0.2)) >= 3
        )

    def moved(self, transform: Pose) -> Scan:
        return replace(self, pose=transform.compose(self.pose))

    def denoised(self) -> Scan:
        """Close up, many beams hit each few centimetres; the nearest of them would narrow every doorway."""
        return replace(self, ranges=_average_neighbours(self.ranges, self.increment))

    @cached_property
    def fan(self) -> Fan:
        x, y, yaw = map(float, self.pose)
        return Fan(x, y, yaw + self.angle_min, self.increment, self.ranges, self.range_max, self.is_full_circle)

    def sees_past(self, points: Floats, depth: float = 0.0, spread: float = 0.0) -> Bools:
        """Whether the beams on both sides of each point, out to `spread` metres, reach `depth` metres beyond it."""
        return _sees_past(self.fan, np.ascontiguousarray(points), depth, spread)


@kernel
def _average_neighbours(ranges: Floats, increment: float) -> Floats:
    half_width, same_surface = 0.015, 0.1  # m
    averaged = ranges.copy()
    for i in range(len(ranges)):
        if not math.isfinite(ranges[i]):
            continue
        total, count = ranges[i], 1
        # Beams join in pairs, so that a slanted wall is not biased.
        for step in range(1, min(int(half_width / (ranges[i] * increment)), i, len(ranges) - 1 - i) + 1):
            before, after = ranges[i - step], ranges[i + step]
            if abs(before - ranges[i]) < same_surface and abs(after - ranges[i]) < same_surface:
                total, count = total + before + after, count + 2
        averaged[i] = total / count
    return averaged


@inlined
def locate(fan: Fan, x: float, y: float) -> tuple[float, float]:
    """A point's range, and its bearing as a fractional beam number."""
    turns = (bearing(x - fan.x, y - fan.y) - fan.first) / math.tau
    return math.sqrt((x - fan.x) ** 2 + (y - fan.y) ** 2), (turns - math.floor(turns)) * math.tau / fan.increment


@inlined
def reading(fan: Fan, beam: int) -> float:
    """The range of a beam whose number may have gone once round the circle; NaN outside the view."""
    count = len(fan.ranges)
    if 0 <= beam < count:
        return fan.ranges[beam]
    return fan.ranges[beam % count] if fan.full_circle else math.nan


@inlined
def passes(fan: Fan, x: float, y: float, depth: float, spread: float) -> bool:
    """`Scan.sees_past` for one point."""
    distance, beam = locate(fan, x, y)
    side, past = spread / max(distance, 0.1) / fan.increment, False
    low, high = math.floor(beam - side), math.floor(beam + side) + 1
    if distance + depth >= fan.range_max or not (fan.full_circle or (low >= 0 and high < len(fan.ranges))):
        return False
    for beside in range(low, high + 1):
        if reading(fan, beside) <= distance + depth:
            return False
        past |= not math.isnan(reading(fan, beside))
    return past


@kernel
def _sees_past(fan: Fan, points: Floats, depth: float, spread: float) -> Bools:
    past = np.empty(len(points), np.bool_)
    for i in range(len(points)):
        past[i] = passes(fan, points[i, 0], points[i, 1], depth, spread)
    return past


@inlined
def touches(fan: Fan, x: float, y: float, depth: float, spread: float) -> bool:
    """Whether a beam within `spread` metres of a point ends within `depth` metres of its range."""
    distance, beam = locate(fan, x, y)
    side, touched = spread / max(distance, 0.1) / fan.increment, False
    for beside in range(math.floor(beam - side), math.floor(beam + side) + 2):
        touched |= abs(reading(fan, beside) - distance) < depth
    return touched
