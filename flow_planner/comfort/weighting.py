"""The frequency weightings of ISO 2631-1, and the weighted acceleration a_W."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Floats

_TAPER_FRACTION = 0.125  # of the record, at each end
# The filter constants of ISO 2631-1, annex A.
_HIGH_PASS_FREQUENCY = 0.4  # Hz
_LOW_PASS_FREQUENCY = 100.0  # Hz
_VERTICAL_CORNER = 12.5  # Hz
_HORIZONTAL_CORNER = 2.0  # Hz
_CORNER_QUALITY = 0.63
_STEP_START = 2.37  # Hz
_STEP_END = 3.35  # Hz
_STEP_QUALITY = 0.91


def vertical_weight(frequencies: Floats) -> Floats:
    """Wk, for the surface of a seat."""
    rise = _resonance(frequencies, _STEP_START, _STEP_QUALITY) / _resonance(frequencies, _STEP_END, _STEP_QUALITY)
    step = rise * (_STEP_START / _STEP_END) ** 2
    return _band_and_roll_off(frequencies, _VERTICAL_CORNER) * step


def horizontal_weight(frequencies: Floats) -> Floats:
    """Wd."""
    return _band_and_roll_off(frequencies, _HORIZONTAL_CORNER)


class Spectrum(NamedTuple):
    frequencies: Floats
    power: Floats  # sums to the mean square

    @classmethod
    def of(cls, samples: Floats, period: float, *, taper: bool = True) -> Spectrum:
        """A record that was cut out of a longer one needs the `taper`. Gravity drops out with the mean."""
        count = len(samples)
        from_end = np.minimum(np.arange(count) + 0.5, count - 0.5 - np.arange(count)) / (_TAPER_FRACTION * count)
        window = np.sin(math.pi / 2 * np.minimum(from_end, 1)) ** 2 if taper else np.ones(count)
        power = 2 * np.abs(np.fft.rfft((samples - samples.mean()) * window)) ** 2 / (count * (window @ window))
        return cls(np.fft.rfftfreq(count, period), power)

    def vertical(self, speed_ratio: float = 1.0) -> float:
        """a_W. At another speed the same ground scales each frequency by the ratio and each amplitude by its square."""
        return speed_ratio**2 * math.sqrt(vertical_weight(self.frequencies * speed_ratio) ** 2 @ self.power)

    def horizontal(self) -> float:
        return math.sqrt(horizontal_weight(self.frequencies) ** 2 @ self.power)


def _band_and_roll_off(frequencies: Floats, corner: float) -> Floats:
    high_pass = (frequencies / _HIGH_PASS_FREQUENCY) ** 2 / _resonance(
        frequencies, _HIGH_PASS_FREQUENCY, math.sqrt(0.5)
    )
    roll_off = np.hypot(1, frequencies / corner) / _resonance(frequencies, corner, _CORNER_QUALITY)
    return high_pass * roll_off / _resonance(frequencies, _LOW_PASS_FREQUENCY, math.sqrt(0.5))


def _resonance(frequencies: Floats, natural: float, quality: float) -> Floats:
    """The gain of 1 + s / (Q w) + (s / w)^2."""
    ratio = frequencies / natural
    return np.hypot(1 - ratio**2, ratio / quality)
