"""A pose as a cubic spline in time (Miyata 2007, section 3.1.1)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline

from cornerwise_core.geometry import Floats, Pose, Twist
from cornerwise_core.spatial.trace import PERIOD, Trace

_BASIS = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6


class Motion(NamedTuple):
    """A robot's state. `accel` is the rate of change of `velocity`."""

    pose: Pose
    velocity: Twist = Twist()
    accel: Twist = Twist()


@dataclass(frozen=True, eq=False)
class TimeSpline:
    """A uniform cubic B-spline, so it is continuous in acceleration and never exceeds its controls' differences."""

    controls: Floats  # rows of x, y, yaw, for the times -step, 0, step, ..., duration + step
    step: float

    @property
    def duration(self) -> float:
        return (len(self.controls) - 3) * self.step

    def at(self, times: Floats | float, derivative: int = 0) -> Floats:
        """x, y and yaw, or their first, second or third derivative. The spline is held at its ends."""
        return self._spline(np.clip(times, 0, self.duration), derivative)

    def motion(self, time: float) -> Motion:
        # By hand, because a control loop asks at 1 kHz, and SciPy takes ten times as long over a single instant.
        place = min(max(time, 0.0), self.duration) / self.step
        rate = 1 / self.step
        piece = min(int(place), len(self.controls) - 4)
        u = place - piece
        powers = [[1, u, u * u, u**3], [0, rate, 2 * u * rate, 3 * u * u * rate], [0, 0, 2 * rate**2, 6 * u * rate**2]]
        pose, velocity, accel = (np.array(powers) @ (_BASIS @ self.controls[piece : piece + 4])).tolist()
        c, s = math.cos(pose[2]), math.sin(pose[2])
        return Motion(Pose(*pose), *(Twist(c * x + s * y, yaw) for x, y, yaw in (velocity, accel)))

    def felt(self, times: Floats) -> Floats:
        """Rows of acceleration in the robot's frame: forwards, to the left, and of the turn rate."""
        yaw = self.at(times)[:, 2]
        (x, y, turn) = self.at(times, 2).T
        local = (x + 1j * y) * np.exp(-1j * yaw)
        return np.column_stack([local.real, local.imag, turn])

    def trace(self, period: float = PERIOD) -> Trace:
        times = np.linspace(0, self.duration, math.ceil(self.duration / period - 1e-9) + 1)
        (x, y, yaw) = self.at(times).T
        (vx, vy, turn_rate) = self.at(times, 1).T
        speed = vx * np.cos(yaw) + vy * np.sin(yaw)
        return Trace(np.column_stack([times, x, y, np.remainder(yaw + math.pi, math.tau) - math.pi, speed, turn_rate]))

    @cached_property
    def _spline(self) -> BSpline:
        return BSpline.construct_fast((np.arange(len(self.controls) + 4) - 3) * self.step, self.controls, 3)
