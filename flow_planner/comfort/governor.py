"""Lowers the speed limit on rough ground, and raises it again after."""

import math
from collections import deque

import numpy as np

from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from flow_planner.comfort.params import RideParams
from flow_planner.comfort.weighting import Spectrum

_JUDGED_EVERY = 0.25  # s
_TOO_MUCH, _AIMED_FOR = 0.92, 0.8  # shares of the most vibration allowed
_RATIOS = 2 ** (np.arange(36, -37, -1) / 12)  # of speeds, in twelfths of an octave; the paper steps in thirds
_DEEPEST = 0.8  # share of the predicted speed that a cut may go down to
_OBEYED = 1.05  # share of the limit
_MOVING = 0.02  # m/s


class Governor:
    """`limit` is in m/s, and infinite on smooth ground. `vibration` is the latest a_W."""

    def __init__(self, settings: Settings | None = None) -> None:
        settings = settings or Settings()
        self._params = settings[RideParams]
        self._top_speed = settings[RobotParams].max_speed
        self.limit = math.inf
        self.vibration = 0.0
        self._samples: deque[tuple[float, float, float]] = deque()
        self._judged_at = -math.inf
        self._usual = self._calm_for = 0.0

    def feel(self, time: float, vertical_accel: float, speed: float) -> bool:
        """Take one reading. True if the ride was judged anew."""
        samples = self._samples
        window = self._params.window
        if not all(map(math.isfinite, (time, vertical_accel, speed))) or (samples and time == samples[-1][0]):
            return False
        if samples and not 0 < time - samples[-1][0] < window / 4:  # a gap, or the clock went back
            samples.clear()
            self._judged_at = time
        samples.append((time, vertical_accel, abs(speed)))
        while time - samples[0][0] > window:
            samples.popleft()
        if time - self._judged_at < _JUDGED_EVERY or time - samples[0][0] < window / 2:
            return False
        self._judge(min(time - self._judged_at, window))
        self._judged_at = time
        return True

    def _judge(self, elapsed: float) -> None:
        params = self._params
        (times, accels, speeds) = np.array(self._samples).T
        # Readings from before the last cut would ask for it a second time.
        first = np.flatnonzero(speeds > _OBEYED * self.limit + _MOVING).max(initial=0)
        is_obeyed = times[-1] - times[first] >= params.window / 2
        if is_obeyed:
            times = times[first:]
            accels = accels[first:]
            speeds = speeds[first:]
        evenly, period = np.linspace(times[0], times[-1], len(times), retstep=True)
        spectrum = Spectrum.of(np.interp(evenly, times, accels), float(period))
        self.vibration = spectrum.vertical()
        speed = float(speeds.mean())
        if not is_obeyed or speed < _MOVING:
            return
        # On ground that is no smoother than when the limit took hold, going faster would only be undone.
        self._usual = max(self._usual, self.vibration)
        calm = min(max(self._usual / 2, params.calm_vibration / 4), params.calm_vibration)
        self._calm_for = self._calm_for + speed * elapsed if self.vibration < calm else 0.0
        if self.vibration > _TOO_MUCH * params.max_vibration:
            # Springs make slowing help less than the paper's law predicts, so the cut leans towards proportion.
            ratio = self._bearable_ratio(spectrum)
            in_proportion = _AIMED_FOR * params.max_vibration / self.vibration
            self._set(min(self.limit, speed * min(max(in_proportion, _DEEPEST * ratio), ratio)))
        elif self._calm_for > params.calm_distance and math.isfinite(self.limit):
            faster = speed * self._bearable_ratio(spectrum)
            self._set(math.inf if faster >= self._top_speed else max(self.limit, faster))

    def _bearable_ratio(self, spectrum: Spectrum) -> float:
        """The highest speed, as a share of the present one, that is predicted to be comfortable (eq. 3.26 to 3.31)."""
        aim = _AIMED_FOR * self._params.max_vibration
        return float(next((ratio for ratio in _RATIOS if spectrum.vertical(ratio) <= aim), _RATIOS[-1]))

    def _set(self, limit: float) -> None:
        self.limit = max(limit, self._params.min_speed)
        self._usual = 0.0
        self._calm_for = 0.0
