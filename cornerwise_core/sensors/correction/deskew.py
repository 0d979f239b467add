"""Takes the robot's motion out of a scan whose beams were measured one after another."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cornerwise_core.geometry import Floats, Pose
from cornerwise_core.kernels import kernel
from cornerwise_core.sensors.scan import Scan

_NUM_KNOTS = 3  # poses along the sweep, between which the scanner moves steadily
_MIN_MOTION = 1e-3  # m or rad; less needs no correction
_MAX_SURFACE_STEP = 0.1  # m in range between neighbouring hits on one surface ...
_MAX_SURFACE_SLOPE = 0.03  # ... and this fraction of the range more


def deskewed(scan: Scan, laser_at: Callable[[float], Pose], time: float) -> Scan:
    """The scan as if every beam were measured at `time`. `laser_at` gives the scanner's pose at any time."""
    pose = laser_at(time)
    times = scan.time + np.linspace(*scan.sweep, _NUM_KNOTS)
    knots = np.array([pose.inverse().compose(laser_at(each)) for each in times.tolist()])
    instant = replace(scan, time=time, pose=pose, sweep=(0.0, 0.0))
    if np.abs(knots).max() < _MIN_MOTION:
        return instant
    # Turning steadily only stretches the fan of beams, so new beams that are stretched likewise fall on the old ones.
    count = len(scan.ranges)
    first = scan.angle_min + float(knots[0, 2])
    increment = scan.increment + float(knots[-1, 2] - knots[0, 2]) / max(count - 1, 1)
    if increment < scan.increment / 2:  # no robot turns half as fast as its laser, so the odometry has jumped
        return instant
    is_closed = scan.is_full_circle or count * increment > math.tau
    if is_closed:
        count = round(math.tau / increment)
        increment = math.tau / count
    ranges, angles = _in_one_frame(scan, knots)
    ranges = _resampled(ranges, (angles - first) / increment, count, is_closed)
    return replace(instant, angle_min=first, increment=increment, ranges=ranges)


def _in_one_frame(scan: Scan, knots: Floats) -> tuple[Floats, Floats]:
    """The range and the angle of each beam's end, in the frame in which `knots` are the scanner's poses."""
    beams = np.arange(len(scan.ranges))
    x, y, yaw = (np.interp(beams, np.linspace(0, beams[-1], len(knots)), column) for column in knots.T)
    angles = scan.angle_min + scan.increment * beams + yaw
    is_hit = np.isfinite(scan.ranges)
    ends = np.where(is_hit, scan.ranges, scan.range_max) + (x + 1j * y) * np.exp(-1j * angles)
    return np.where(is_hit, np.abs(ends), scan.ranges), angles + np.angle(ends)


@kernel
def _resampled(ranges: Floats, places: Floats, count: int, is_closed: bool) -> Floats:
    """`places` are fractional numbers of the new beams. The nearest thing wins, and what was not seen is NaN."""
    resampled = np.full(count, np.nan)
    for i in range(len(ranges) - 1):
        step = 0.0 if ranges[i] == ranges[i + 1] else ranges[i + 1] - ranges[i]  # both may be inf
        if math.isfinite(step) and abs(step) < _MAX_SURFACE_STEP + _MAX_SURFACE_SLOPE * ranges[i]:
            for beam in range(math.ceil(places[i]), math.ceil(places[i + 1])):
                distance = ranges[i] + step * (beam - places[i]) / (places[i + 1] - places[i])
                if (is_closed or 0 <= beam < count) and not resampled[beam % count] < distance:
                    resampled[beam % count] = distance
    for i in range(len(ranges)):  # edges, and things that only one beam hit
        beam = math.floor(places[i] + 0.5)
        is_in_view = (is_closed or 0 <= beam < count) and not math.isnan(ranges[i])
        if is_in_view and not resampled[beam % count] <= ranges[i] * (1 + _MAX_SURFACE_SLOPE) + _MAX_SURFACE_STEP:
            resampled[beam % count] = ranges[i]
    return resampled
