"""Rough ground, and what an accelerometer on a sprung seat measures on it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cornerwise_core.config.params import Group, param
from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Floats
from cornerwise_core.io.yaml_fields import Fields

GRAVITY = 9.81  # m/s²
_SUBSTEP = 0.001  # s


@dataclass(frozen=True)
class SeatParams(Group):
    """How the simulated robot rides over rough ground. The wheels are those of Miyata's wheelchair."""

    prefix = "sim.seat."

    wheel_radius: float = param(0.26, "Larger wheels round bumps off more.", "m", (0.01, 2))
    frequency: float = param(
        1.5, "At which the seat, and the IMU on it, bounces on tyres and springs.", "Hz", (0.1, 50)
    )
    damping: float = param(0.3, "The damping ratio of that bounce.", "", (0.01, 2))
    noise: float = param(0.02, "Standard deviation of each of the IMU's readings.", "m/s²", (0, 10))


@dataclass(frozen=True)
class RoughPatch:
    """A strip with half-round bumps across it, the first at `start`. Places are x + iy."""

    start: complex
    end: complex
    width: float
    height: float
    spacing: float

    KEYS = ("from", "to", "width", "height", "spacing")

    @classmethod
    def read(cls, fields: Fields) -> RoughPatch:
        start, end = (complex(*fields.vector(key, "x, y")) for key in ("from", "to"))
        if start == end:
            raise InputError(f"{fields.where}: from and to are the same place; expected the two ends of a strip")
        return cls(start, end, *(fields.positive(key) for key in ("width", "height", "spacing")))

    def lift(self, place: complex, wheel_radius: float) -> float:
        """How far the bumps raise the axle of a wheel at this place."""
        length = abs(self.end - self.start)
        local = (place - self.start) * length / (self.end - self.start)
        if abs(local.imag) > self.width / 2:
            return 0.0
        nearest = min(max(round(local.real / self.spacing), 0), math.floor(length / self.spacing + 1e-9)) * self.spacing
        squared = (wheel_radius + self.height) ** 2 - (local.real - nearest) ** 2
        return max(math.sqrt(max(squared, 0.0)) - wheel_radius, 0.0)


class Seat:
    """A mass on a spring and a damper above the axle. The wheels never leave the ground."""

    def __init__(self, patches: Sequence[RoughPatch], params: SeatParams, place: complex, seed: int = 0) -> None:
        self._patches = patches
        self._params = params
        self._rng = np.random.default_rng(seed)
        self._place = place
        self._speed = 0.0
        self._axle = self._height = self._lift(place)

    def ride_to(self, place: complex, dt: float) -> Floats:
        """The accelerometer's mean reading on the way: forwards, to the left, and up. Only the last is modelled."""
        rate = math.tau * self._params.frequency
        steps = math.ceil(dt / _SUBSTEP - 1e-9)
        before = self._speed
        for step in range(1, steps + 1):
            axle = self._lift(self._place + (place - self._place) * step / steps)
            closing = (axle - self._axle) * steps / dt - self._speed
            self._speed += (rate**2 * (axle - self._height) + 2 * self._params.damping * rate * closing) * dt / steps
            self._axle = axle
            self._height = self._height + self._speed * dt / steps
        self._place = place
        return np.array([0, 0, GRAVITY + (self._speed - before) / dt]) + self._rng.normal(0, self._params.noise, 3)

    def _lift(self, place: complex) -> float:
        return max((patch.lift(place, self._params.wheel_radius) for patch in self._patches), default=0.0)
