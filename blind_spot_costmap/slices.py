"""Turns a point cloud into scans, so that everything made for lasers serves depth cameras too."""

import math
from typing import NamedTuple

import numpy as np

from blind_spot_costmap.params import DepthParams
from cornerwise_core.geometry import Floats, Pose, bearing
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.sensors.depth import Cloud
from cornerwise_core.sensors.scan import Scan, ScanKind

_NUM_BINS = 512  # round the circle
_EDGE_BINS = 4  # at each side of the view
_MIN_POINTS = 3  # that must agree on a range, so that one stray pixel is ignored
_MIN_RANGE = 0.05  # m
_LOW_BAND_TOP = 0.2  # m
_MIN_LEVEL_BAND_HEIGHT = 0.1  # m
_FLOOR_SLOPE = 0.015  # m per m by which the floor may seem to rise, from noise and a tilted mount
_MIN_LOW_SEPARATION = 0.15  # m by which a low thing must stand in front of a taller one to count separately
_VISIBLE_HEIGHT_FRACTION = 0.8  # of a person's height; the top of a head alone goes unnoticed
_HIDING_HEIGHT_FRACTION = 0.7  # of a person's height; anything taller can hide them
_TOP_ROW_SLOPE_FRACTION = 0.4  # of the steepest ray's slope; an image's top row is this much less steep at its ends
_TOP_ROW_SLOPE_MARGIN = 0.02  # m per m, beyond that
_FAR_RANGE_FACTOR = 1.5  # times the trusted range, out to which readings still show that there is an opening
_MAX_BLIND_RANGE_FRACTION = 0.5  # of the trusted range
_MAX_BLIND_RANGE_ABOVE = 1.5  # m; an image whose top rows are holes looks as if the camera could not see upwards


class Slices(NamedTuple):
    """All from the camera's position. For each bearing they give the range ..."""

    sight: Scan  # ... out to which some part of a standing person would be seen
    level: Scan  # ... of the nearest thing that the robot's body would hit, overhangs included
    low: Scan  # ... of the nearest thing in the low band, near the floor


def slice_cloud(cloud: Cloud, robot: Pose, robot_height: float, params: DepthParams) -> Slices | None:
    """The cloud's mount is in the base frame, and `robot` places that. None if the cloud is empty."""
    x, y, height = map(float, cloud.mount.translation)
    top = max(robot_height, _LOW_BAND_TOP + _MIN_LEVEL_BAND_HEIGHT)
    bands = params.min_height, top, _VISIBLE_HEIGHT_FRACTION * params.person_height, params.range
    sight, level, low, tallest, steepest, lowest = _bin(cloud.placed(), x, y, height, *bands)
    if not (seen := sight > 0).any():
        return None
    # A low thing with only holes above it leaves no evidence of sight, but it still hides nobody.
    top_ray = steepest[seen].max()
    fills_the_view = steepest > top_ray - _TOP_ROW_SLOPE_FRACTION * abs(top_ray) - _TOP_ROW_SLOPE_MARGIN
    can_hide = fills_the_view | (tallest > _HIDING_HEIGHT_FRACTION * params.person_height)
    sight[(sight >= _FAR_RANGE_FACTOR * params.range) | ~can_hide] = np.inf
    low[low > level - _MIN_LOW_SEPARATION] = np.inf

    # The view is all but the longest run of empty bins.
    filled = np.flatnonzero(seen)
    gaps = np.diff(filled, append=filled[0] + _NUM_BINS)
    bins = (filled[(gaps.argmax() + 1) % len(filled)] + np.arange(_NUM_BINS - gaps.max() + 1)) % _NUM_BINS
    edges = np.concatenate([bins[:_EDGE_BINS], bins[-_EDGE_BINS:]])  # a tilted camera sees only the floor there
    sight[edges[np.isinf(sight[edges])]] = np.nan
    increment = math.tau / _NUM_BINS
    pose = robot.compose(Pose(x, y))

    def scan(ranges: Floats, kind: ScanKind, bottom: float, top: float) -> Scan:
        below = (height - bottom) / max(-lowest, 1e-3)
        above = min((top - height) / max(top_ray, 1e-3), _MAX_BLIND_RANGE_ABOVE)
        first = float((bins[0] + 0.5) * increment - math.pi)
        blind = min(max(below, above, 0.0), params.range * _MAX_BLIND_RANGE_FRACTION)
        ranges = np.where(seen, ranges, np.nan)[bins]
        reach = params.range * (_FAR_RANGE_FACTOR if kind is ScanKind.SIGHT else 1)
        return Scan(cloud.time, pose, first, increment, ranges, reach, f"{cloud.source}/{kind.value}", kind, blind)

    return Slices(
        scan(sight, ScanKind.SIGHT, height, height),
        scan(level, ScanKind.LEVEL, _LOW_BAND_TOP, top),
        scan(low, ScanKind.LOW, params.min_height, _LOW_BAND_TOP),
    )


@kernel
def _bin(
    points: Floats, x: float, y: float, height: float, floor: float, top: float, person: float, reach: float
) -> tuple[Floats, Floats, Floats, Floats, Floats, float]:
    """For each bearing: the three ranges, the tallest point and the steepest ray. Then the least slope of any ray."""
    unseen = np.zeros((_NUM_BINS, _MIN_POINTS))
    level = np.full((_NUM_BINS, _MIN_POINTS), np.inf)
    low = np.full((_NUM_BINS, _MIN_POINTS), np.inf)
    tallest = np.zeros(_NUM_BINS)
    steepest = np.full(_NUM_BINS, -np.inf)
    lowest = np.inf
    for i in range(len(points)):
        dx, dy, z = points[i, 0] - x, points[i, 1] - y, points[i, 2]
        distance = math.sqrt(dx * dx + dy * dy)
        if not (_MIN_RANGE < distance < np.inf and math.isfinite(z)):
            continue
        bin_index = int((bearing(dx, dy) + math.pi) * (_NUM_BINS / math.tau)) % _NUM_BINS
        slope = (z - height) / distance
        steepest[bin_index] = max(steepest[bin_index], slope)
        lowest = min(lowest, slope)
        if z <= person:
            _keep_smallest(unseen, bin_index, -distance)
        elif height < person:  # the ray would meet a person until it rises over their head
            _keep_smallest(unseen, bin_index, -(person - height) / slope)
        if distance < _FAR_RANGE_FACTOR * reach:
            tallest[bin_index] = max(tallest[bin_index], z)
        if distance < reach and floor + _FLOOR_SLOPE * distance < z <= top:
            _keep_smallest(level if z > _LOW_BAND_TOP else low, bin_index, distance)
    return -unseen[:, -1], level[:, -1].copy(), low[:, -1].copy(), tallest, steepest, lowest


@inlined
def _keep_smallest(smallest: Floats, bin_index: int, value: float) -> None:
    """Keep the few least values in order."""
    if value < smallest[bin_index, -1]:
        for rank in range(_MIN_POINTS):
            smallest[bin_index, rank], value = (
                min(smallest[bin_index, rank], value),
                max(smallest[bin_index, rank], value),
            )
