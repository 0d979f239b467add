"""A laser scan in one standard form, whatever the driver sent."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cornerwise_core.geometry import Bools, Floats, Pose
from cornerwise_core.kernels import kernel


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
    def example(cls) -> Scan:
        """A post in a round room, to warm kernels with."""
        return cls(0.0, Pose(), -1.0, 0.02, np.where(np.abs(np.arange(100) - 70) < 8, 1.5, 4.0), 5.0)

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

    def moved(self, transform: Pose) -> Scan:
        return replace(self, pose=transform.compose(self.pose))

    def denoised(self) -> Scan:
        """Close up, many beams hit each few centimetres; the nearest of them would narrow every doorway."""
        return replace(self, ranges=_average_neighbours(self.ranges, self.increment))

    def sees_past(self, points: Floats, depth: float = 0.0, spread: float = 0.0) -> Bools:
        """Whether the beams on both sides of each point, out to `spread` metres, reach `depth` metres beyond it."""
        offsets, first = points - self.pose.xy, self.pose.yaw + self.angle_min
        return _sees_past(
            offsets, first, self.increment, self.ranges, self.range_max, self.is_full_circle, depth, spread
        )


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


@kernel
def _sees_past(
    offsets: Floats,
    first: float,
    increment: float,
    ranges: Floats,
    range_max: float,
    full_circle: bool,
    depth: float,
    spread: float,
) -> Bools:
    past = np.zeros(len(offsets), np.bool_)
    for i in range(len(offsets)):
        distance = math.sqrt(offsets[i, 0] ** 2 + offsets[i, 1] ** 2)
        if distance + depth >= range_max:
            continue
        beam = (math.atan2(offsets[i, 1], offsets[i, 0]) - first) % math.tau / increment
        side = spread / max(distance, 0.1) / increment
        low, high = math.floor(beam - side), math.floor(beam + side) + 1
        if not full_circle and (low < 0 or high >= len(ranges)):
            continue
        for j in range(low, high + 1):
            reading = ranges[j % len(ranges)]
            if not math.isnan(reading):
                past[i] = reading > distance + depth
                if not past[i]:
                    break
    return past
