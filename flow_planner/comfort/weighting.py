"""The frequency weightings of ISO 2631-1, and the weighted acceleration a_W."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Floats

_TAPER = 0.125  # share of the record, at each end


def vertical_weight(frequencies: Floats) -> Floats:
    """Wk, for the surface of a seat."""
    step = _resonance(frequencies, 2.37, 0.91) / _resonance(frequencies, 3.35, 0.91) * (2.37 / 3.35) ** 2
    return _band_and_roll_off(frequencies, 12.5) * step


def horizontal_weight(frequencies: Floats) -> Floats:
    """Wd."""
    return _band_and_roll_off(frequencies, 2.0)


class Spectrum(NamedTuple):
    frequencies: Floats
    power: Floats  # sums to the mean square

    @classmethod
    def of(cls, samples: Floats, period: float, *, taper: bool = True) -> Spectrum:
        """A record that was cut out of a longer one needs the `taper`. Gravity drops out with the mean."""
        count = len(samples)
        from_end = np.minimum(np.arange(count) + 0.5, count - 0.5 - np.arange(count)) / (_TAPER * count)
        window = np.sin(math.pi / 2 * np.minimum(from_end, 1)) ** 2 if taper else np.ones(count)
        power = 2 * np.abs(np.fft.rfft((samples - samples.mean()) * window)) ** 2 / (count * (window @ window))
        return cls(np.fft.rfftfreq(count, period), power)

    def vertical(self, speed_ratio: float = 1.0) -> float:
        """a_W. At another speed the same ground scales each frequency by the ratio and each amplitude by its square."""
        return speed_ratio**2 * math.sqrt(vertical_weight(self.frequencies * speed_ratio) ** 2 @ self.power)

    def horizontal(self) -> float:
        return math.sqrt(horizontal_weight(self.frequencies) ** 2 @ self.power)


def ride_score(velocities: Floats, period: float) -> float:
    """The weighted horizontal acceleration (m/s²) of a trip from rest to rest, given as rows of vx, vy."""
    accels = np.diff(velocities, axis=0) / period
    return math.hypot(*(Spectrum.of(axis, period, taper=False).horizontal() for axis in accels.T))


def _band_and_roll_off(frequencies: Floats, corner: float) -> Floats:
    high_pass = (frequencies / 0.4) ** 2 / _resonance(frequencies, 0.4, math.sqrt(0.5))
    roll_off = np.hypot(1, frequencies / corner) / _resonance(frequencies, corner, 0.63)
    return high_pass * roll_off / _resonance(frequencies, 100.0, math.sqrt(0.5))


def _resonance(frequencies: Floats, natural: float, quality: float) -> Floats:
    """The gain of 1 + s / (Q w) + (s / w)^2."""
    ratio = frequencies / natural
    return np.hypot(1 - ratio**2, ratio / quality)
