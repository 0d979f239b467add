"""Poses, velocities and points in the plane."""

from __future__ import annotations

import cmath
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cornerwise_core.kernels import inlined

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


class Pose(NamedTuple):
    """A pose in the plane. It is also the rigid transform from the pose's own frame to its parent frame.

    Attributes:
        x: Position (m).
        y: Position (m).
        yaw: Heading (rad), anticlockwise from the x axis.
    """

    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0

    @property
    def xy(self) -> Floats:
        """The position (m), as an array."""
        return np.array(self[:2], float)

    def compose(self, local: Pose) -> Pose:
        """Transform the pose `local` from this frame to the parent frame. The yaw is wrapped to [-pi, pi]."""
        c, s = math.cos(self.yaw), math.sin(self.yaw)
        x, y = self.x + c * local.x - s * local.y, self.y + s * local.x + c * local.y
        return Pose(x, y, math.remainder(self.yaw + local.yaw, math.tau))

    def inverse(self) -> Pose:
        """The pose of the parent frame in this frame."""
        c, s = math.cos(self.yaw), math.sin(self.yaw)
        return Pose(-c * self.x - s * self.y, s * self.x - c * self.y, -self.yaw)

    def rotate(self, vectors: Floats) -> Floats:
        """Rotate `vectors` [..., xy] by the yaw, with no translation."""
        return Pose(yaw=self.yaw).apply(vectors)

    def apply(self, points: Floats) -> Floats:
        """Transform `points` [..., xy] (m) from this frame to the parent frame."""
        # As complex numbers, because NumPy is slow along an axis of length 2.
        numbers = np.ascontiguousarray(points, float).view(complex)
        return (numbers * cmath.rect(1, self.yaw) + complex(self.x, self.y)).view(float)

    def distance_to(self, other: Pose) -> float:
        """The straight-line distance (m) to the position of `other`."""
        return math.hypot(other.x - self.x, other.y - self.y)


class Twist(NamedTuple):
    """The velocity of a differential-drive robot.

    Attributes:
        speed: Forward speed (m/s); negative in reverse.
        turn_rate: Angular velocity (rad/s); positive anticlockwise.
    """

    speed: float = 0.0
    turn_rate: float = 0.0


def lengths(vectors: Floats) -> Floats:
    return np.sqrt(vectors[..., 0] ** 2 + vectors[..., 1] ** 2)


def ring_segments(corners: Floats) -> Floats:
    """The sides of a polygon, as rows of x1, y1, x2, y2."""
    return np.hstack([corners, np.roll(corners, -1, axis=0)])


@inlined
def wrap(angle: float) -> float:
    """The same angle between -pi and pi."""
    return angle - math.tau * math.floor(angle / math.tau + 0.5)


@inlined
def bearing(x: float, y: float) -> float:
    """atan2(y, x) to within 0.00002 rad, several times faster (Abramowitz and Stegun, 4.4.47)."""
    ratio = min(abs(x), abs(y)) / max(abs(x), abs(y), 1e-300)
    square = ratio * ratio
    angle = ratio * (0.999866 + square * (-0.3302995 + square * (0.180141 + square * (-0.085133 + square * 0.0208351))))
    angle = math.pi / 2 - angle if abs(y) > abs(x) else angle
    return math.copysign(math.pi - angle if x < 0 else angle, y)


@inlined
def approach(value: float, target: float, max_step: float) -> float:
    """Move `value` towards `target` by at most `max_step`."""
    return min(max(target, value - max_step), value + max_step)


@inlined
def drive(x: float, y: float, yaw: float, speed: float, turn_rate: float, dt: float) -> tuple[float, float, float]:
    """The pose after a short arc."""
    heading = yaw + turn_rate * dt / 2
    return x + speed * dt * math.cos(heading), y + speed * dt * math.sin(heading), yaw + turn_rate * dt


@inlined
def segment_distance(x: float, y: float, x1: float, y1: float, x2: float, y2: float) -> float:
    dx, dy = x2 - x1, y2 - y1
    along = min(max(((x - x1) * dx + (y - y1) * dy) / max(dx * dx + dy * dy, 1e-18), 0.0), 1.0)
    return math.sqrt((x - x1 - along * dx) ** 2 + (y - y1 - along * dy) ** 2)
