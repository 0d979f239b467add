"""The robot's recent poses, to tell where it was when each beam of a scan was measured."""

import bisect
import math

from cornerwise_core.geometry import Pose

_HISTORY_TIME = 3.0  # s for which poses are kept
_SAME_TIME = 1e-4  # s within which a pose replaces another
_MIN_BASELINE = 0.04  # s between the two poses that give a velocity to extrapolate with
_MAX_EXTRAPOLATION = 0.6  # s


class OdometryHistory:
    """Poses may come in any order."""

    def __init__(self) -> None:
        self._times: list[float] = []
        self._poses: list[Pose] = []

    def add(self, time: float, pose: Pose) -> None:
        if self._times and time < self._times[-1] - _HISTORY_TIME:  # the clock went back
            self._times = []
            self._poses = []
        place = slice(bisect.bisect(self._times, time - _SAME_TIME), bisect.bisect(self._times, time + _SAME_TIME))
        self._times[place] = [time]
        self._poses[place] = [pose]
        expired = bisect.bisect(self._times, self._times[-1] - _HISTORY_TIME)
        del self._times[:expired]
        del self._poses[:expired]

    def at(self, time: float) -> Pose:
        """Interpolated, or for a short time past the newest pose, extrapolated. It needs at least one pose."""
        times = self._times
        after = bisect.bisect(times, time)
        before = after - 1
        if after == len(times):
            after -= 1
            before = bisect.bisect(times, times[-1] - _MIN_BASELINE) - 1
            time = min(time, times[-1] + _MAX_EXTRAPOLATION)
        if before < 0:
            return self._poses[after]
        start = self._poses[before]
        end = self._poses[after]
        fraction = (time - times[before]) / (times[after] - times[before])
        return Pose(
            start.x + fraction * (end.x - start.x),
            start.y + fraction * (end.y - start.y),
            start.yaw + fraction * math.remainder(end.yaw - start.yaw, math.tau),
        )
