"""Lowers the speed limit on rough ground, and raises it again after."""

import math
from collections import deque

import numpy as np

from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from flow_planner.comfort.params import RideParams
from flow_planner.comfort.weighting import Spectrum

_UPDATE_PERIOD = 0.25  # s
_TRIGGER_FRACTION = 0.92  # of `ride.max_vibration`, above which the limit is lowered
_TARGET_FRACTION = 0.8  # of `ride.max_vibration`, which a new limit aims for
_SPEED_RATIOS = 2 ** (np.arange(36, -37, -1) / 12)  # in twelfths of an octave; the paper steps in thirds
_MIN_CUT_FRACTION = 0.8  # of the predicted comfortable speed, below which the limit is not cut
_OVERSPEED_FACTOR = 1.05  # times the limit, up to which the robot counts as obeying it
_MIN_MOVING_SPEED = 0.02  # m/s
_MAX_GAP_FRACTION = 0.25  # of `ride.window`; a longer gap between readings restarts the window
_MIN_FILL_FRACTION = 0.5  # of `ride.window`, which the readings must span
_CALM_PEAK_FRACTION = 0.5  # of the peak vibration since the limit was set, below which the ground is calm
_ALWAYS_CALM_FRACTION = 0.25  # of `ride.calm_vibration`, below which it is calm whatever the peak


class Governor:
    """Sets a speed limit that keeps the ride comfortable.

    `settings` holds the parameters; None gives the defaults. `limit` is in m/s, and infinite on smooth ground.
    `vibration` is the latest ISO 2631-1 weighted vertical acceleration, a_W (m/s²).
    """

    def __init__(self, settings: Settings | None = None) -> None:
        settings = settings or Settings()
        self._params = settings[RideParams]
        self._top_speed = settings[RobotParams].max_speed
        self.limit = math.inf
        self.vibration = 0.0
        self._samples: deque[tuple[float, float, float]] = deque()
        self._updated_at = -math.inf
        self._peak_vibration = 0.0
        self._calm_distance = 0.0

    def feel(self, time: float, vertical_accel: float, speed: float) -> bool:
        """Add a reading of `vertical_accel` (m/s², with or without gravity) and `speed` (m/s) at `time` (s).

        Returns True if `vibration` and `limit` were evaluated again. A reading that is not finite, or that repeats the
        last time, is ignored.
        """
        samples = self._samples
        window = self._params.window
        if not all(map(math.isfinite, (time, vertical_accel, speed))) or (samples and time == samples[-1][0]):
            return False
        if samples and not 0 < time - samples[-1][0] < window * _MAX_GAP_FRACTION:  # a gap, or the clock went back
            samples.clear()
            self._updated_at = time
        samples.append((time, vertical_accel, abs(speed)))
        while time - samples[0][0] > window:
            samples.popleft()
        if time - self._updated_at < _UPDATE_PERIOD or time - samples[0][0] < window * _MIN_FILL_FRACTION:
            return False
        self._update_limit(min(time - self._updated_at, window))
        self._updated_at = time
        return True

    def _update_limit(self, elapsed: float) -> None:
        params = self._params
        times, accels, speeds = np.array(self._samples).T
        # Readings from before the last cut would ask for it a second time.
        first = np.flatnonzero(speeds > _OVERSPEED_FACTOR * self.limit + _MIN_MOVING_SPEED).max(initial=0)
        is_obeyed = times[-1] - times[first] >= params.window * _MIN_FILL_FRACTION
        if is_obeyed:
            times = times[first:]
            accels = accels[first:]
            speeds = speeds[first:]
        even_times, period = np.linspace(times[0], times[-1], len(times), retstep=True)
        spectrum = Spectrum.of(np.interp(even_times, times, accels), float(period))
        self.vibration = spectrum.vertical()
        speed = float(speeds.mean())
        if not is_obeyed or speed < _MIN_MOVING_SPEED:
            return
        # On ground that is no smoother than when the limit took hold, going faster would only be undone.
        self._peak_vibration = max(self._peak_vibration, self.vibration)
        calm = min(
            max(self._peak_vibration * _CALM_PEAK_FRACTION, params.calm_vibration * _ALWAYS_CALM_FRACTION),
            params.calm_vibration,
        )
        self._calm_distance = self._calm_distance + speed * elapsed if self.vibration < calm else 0.0
        if self.vibration > _TRIGGER_FRACTION * params.max_vibration:
            # Springs make slowing help less than the paper's law predicts, so the cut leans towards proportion.
            ratio = self._comfortable_ratio(spectrum)
            in_proportion = _TARGET_FRACTION * params.max_vibration / self.vibration
            self._set_limit(min(self.limit, speed * min(max(in_proportion, _MIN_CUT_FRACTION * ratio), ratio)))
        elif self._calm_distance > params.calm_distance and math.isfinite(self.limit):
            faster = speed * self._comfortable_ratio(spectrum)
            self._set_limit(math.inf if faster >= self._top_speed else max(self.limit, faster))

    def _comfortable_ratio(self, spectrum: Spectrum) -> float:
        """The highest speed predicted to be comfortable, over the present one (equations 3.26 to 3.31)."""
        target = _TARGET_FRACTION * self._params.max_vibration
        return float(next((ratio for ratio in _SPEED_RATIOS if spectrum.vertical(ratio) <= target), _SPEED_RATIOS[-1]))

    def _set_limit(self, limit: float) -> None:
        self.limit = max(limit, self._params.min_speed)
        self._peak_vibration = 0.0
        self._calm_distance = 0.0
