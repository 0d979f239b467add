"""The robot's true motion at a fine, even step, on which its manners are judged."""

import numpy as np

from cornerwise_core.geometry import lengths
from cornerwise_core.spatial.trace import Trace

TICK = 0.01  # s; the simulator's own step


class Motion:
    """It uses the trace's poses alone, so it measures what a bystander would see."""

    def __init__(self, trace: Trace) -> None:
        end = max(trace.duration, TICK)
        self.times = np.append(np.arange(0, end - TICK / 2, TICK), end)
        self.points = np.column_stack([np.interp(self.times, trace.times, axis) for axis in trace.points.T])
        self.yaws = np.interp(self.times, trace.times, np.unwrap(trace.yaws))
        self.headings = np.column_stack([np.cos(self.yaws), np.sin(self.yaws)])
        self.speeds = lengths(np.gradient(self.points, self.times, axis=0))  # m/s, never negative

    def every(self, period: float) -> slice:
        return slice(None, None, round(period / TICK))
