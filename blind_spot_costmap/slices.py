"""Turns a point cloud into scans, so that everything made for lasers serves depth cameras too."""

import math
from typing import NamedTuple

import numpy as np

from blind_spot_costmap.params import DepthParams
from cornerwise_core.geometry import Floats, Pose, bearing
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.sensors.depth import Cloud
from cornerwise_core.sensors.scan import Scan, ScanKind

_BINS = 512  # round the circle
_RIM = 4  # bins
_VOTES = 3  # points that must agree on a range, so that one stray pixel is nothing
_ANKLE = 0.2  # m; the top of the low band
_FLOOR_SLOPE = 0.015  # by which the floor may seem to rise, from noise and a tilted mount
_IN_FRONT = 0.15  # m by which a low thing must stand clear of a taller one to count apart from it
_NOTICED = 0.8  # share of a person's height; the top of a head alone goes unnoticed
_GLIMPSED = 1.5  # times the trusted range, out to which readings still show that there is an opening
_LONGEST_BLIND_ABOVE = 1.5  # m; an image whose top rows are holes looks as if the camera could not see upwards


class Slices(NamedTuple):
    """All from the camera's position. For each bearing they give the range ..."""

    sight: Scan  # ... out to which some part of a standing person would be seen
    level: Scan  # ... of the nearest thing that the robot's body would hit, overhangs included
    low: Scan  # ... of the nearest thing below the ankle


def slice_cloud(cloud: Cloud, robot: Pose, robot_height: float, params: DepthParams) -> Slices | None:
    """The cloud's mount is in the base frame, and `robot` places that. None if the cloud is empty."""
    x, y, height = map(float, cloud.mount.translation)
    top = max(robot_height, _ANKLE + 0.1)
    bands = params.min_height, top, _NOTICED * params.person_height, params.range
    sight, level, low, tallest, steepest, lowest = _bin(cloud.placed(), x, y, height, *bands)
    if not (seen := sight > 0).any():
        return None
    # A low thing with only holes above it leaves no evidence of sight, but it still hides nobody.
    top_ray = steepest[seen].max()
    fills_the_view = steepest > top_ray - 0.4 * abs(top_ray) - 0.02  # an image's top row is less steep at its ends
    sight[(sight >= _GLIMPSED * params.range) | ~(fills_the_view | (tallest > 0.7 * params.person_height))] = np.inf
    low[low > level - _IN_FRONT] = np.inf

    # The view is all but the longest run of empty bins.
    filled = np.flatnonzero(seen)
    gaps = np.diff(filled, append=filled[0] + _BINS)
    bins = (filled[(gaps.argmax() + 1) % len(filled)] + np.arange(_BINS - gaps.max() + 1)) % _BINS
    rim = np.concatenate([bins[:_RIM], bins[-_RIM:]])  # a tilted camera sees only the floor there
    sight[rim[np.isinf(sight[rim])]] = np.nan
    increment = math.tau / _BINS
    pose = robot.compose(Pose(x, y))

    def scan(ranges: Floats, layer: ScanKind, bottom: float, top: float) -> Scan:
        below = (height - bottom) / max(-lowest, 1e-3)
        above = min((top - height) / max(top_ray, 1e-3), _LONGEST_BLIND_ABOVE)
        first = float((bins[0] + 0.5) * increment - math.pi)
        blind = min(max(below, above, 0.0), params.range / 2)
        ranges = np.where(seen, ranges, np.nan)[bins]
        reach = params.range * (_GLIMPSED if layer is ScanKind.SIGHT else 1)
        return Scan(cloud.time, pose, first, increment, ranges, reach, f"{cloud.source}/{layer.value}", layer, blind)

    return Slices(
        scan(sight, ScanKind.SIGHT, height, height),
        scan(level, ScanKind.LEVEL, _ANKLE, top),
        scan(low, ScanKind.LOW, params.min_height, _ANKLE),
    )


@kernel
def _bin(
    points: Floats, x: float, y: float, height: float, floor: float, top: float, person: float, reach: float
) -> tuple[Floats, Floats, Floats, Floats, Floats, float]:
    """For each bearing: the three ranges, the tallest point and the steepest ray. Then the least slope of any ray."""
    unseen = np.zeros((_BINS, _VOTES))
    level = np.full((_BINS, _VOTES), np.inf)
    low = np.full((_BINS, _VOTES), np.inf)
    tallest = np.zeros(_BINS)
    steepest = np.full(_BINS, -np.inf)
    lowest = np.inf
    for i in range(len(points)):
        dx, dy, z = points[i, 0] - x, points[i, 1] - y, points[i, 2]
        distance = math.sqrt(dx * dx + dy * dy)
        if not (0.05 < distance < np.inf and math.isfinite(z)):
            continue
        place = int((bearing(dx, dy) + math.pi) * (_BINS / math.tau)) % _BINS
        slope = (z - height) / distance
        steepest[place] = max(steepest[place], slope)
        lowest = min(lowest, slope)
        if z <= person:
            _vote(unseen, place, -distance)
        elif height < person:  # the ray would meet a person until it rises over their head
            _vote(unseen, place, -(person - height) / slope)
        if distance < _GLIMPSED * reach:
            tallest[place] = max(tallest[place], z)
        if distance < reach and floor + _FLOOR_SLOPE * distance < z <= top:
            _vote(level if z > _ANKLE else low, place, distance)
    return -unseen[:, -1], level[:, -1].copy(), low[:, -1].copy(), tallest, steepest, lowest


@inlined
def _vote(least: Floats, place: int, value: float) -> None:
    """Keep the few least values in order."""
    if value < least[place, -1]:
        for rank in range(_VOTES):
            least[place, rank], value = min(least[place, rank], value), max(least[place, rank], value)
