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
    """A pose as a uniform cubic B-spline in time.

    `controls` are rows of x, y (m) and yaw (rad), `step` seconds apart. The acceleration is continuous, and no
    derivative exceeds the matching differences of the controls. Times count from 0, and a time outside the spline gives
    the value at its nearer end.
    """

    controls: Floats  # rows of x, y, yaw, for the times -step, 0, step, ..., duration + step
    step: float

    @property
    def duration(self) -> float:
        """The time (s) from the start to the end."""
        return (len(self.controls) - 3) * self.step

    def at(self, times: Floats | float, derivative: int = 0) -> Floats:
        """x, y (m) and yaw (rad) at `times` (s), or their first, second or third `derivative` in time."""
        return self._spline(np.clip(times, 0, self.duration), derivative)

    def motion(self, time: float) -> Motion:
        """The pose at `time` (s), with the velocity and acceleration in the robot's frame, in SI units."""
        # By hand, because a control loop asks at 1 kHz, and SciPy takes ten times as long over a single instant.
        knot_time = min(max(time, 0.0), self.duration) / self.step
        rate = 1 / self.step
        piece = min(int(knot_time), len(self.controls) - 4)
        u = knot_time - piece
        powers = [[1, u, u * u, u**3], [0, rate, 2 * u * rate, 3 * u * u * rate], [0, 0, 2 * rate**2, 6 * u * rate**2]]
        pose, velocity, accel = (np.array(powers) @ (_BASIS @ self.controls[piece : piece + 4])).tolist()
        c, s = math.cos(pose[2]), math.sin(pose[2])
        return Motion(Pose(*pose), *(Twist(c * x + s * y, yaw) for x, y, yaw in (velocity, accel)))

    def felt(self, times: Floats) -> Floats:
        """A row of accelerations for each of `times` (s): forwards and to the left (m/s²), and angular (rad/s²)."""
        yaw = self.at(times)[:, 2]
        x, y, turn_accel = self.at(times, 2).T
        local = (x + 1j * y) * np.exp(-1j * yaw)
        return np.column_stack([local.real, local.imag, turn_accel])

    def trace(self, period: float = PERIOD) -> Trace:
        """Rows of time, x, y, yaw, speed and turn rate in SI units, evenly spaced at most `period` (s) apart."""
        times = np.linspace(0, self.duration, math.ceil(self.duration / period - 1e-9) + 1)
        x, y, yaw = self.at(times).T
        vx, vy, turn_rate = self.at(times, 1).T
        speed = vx * np.cos(yaw) + vy * np.sin(yaw)
        return Trace(np.column_stack([times, x, y, np.remainder(yaw + math.pi, math.tau) - math.pi, speed, turn_rate]))

    @cached_property
    def _spline(self) -> BSpline:
        return BSpline.construct_fast((np.arange(len(self.controls) + 4) - 3) * self.step, self.controls, 3)
