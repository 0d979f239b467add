"""Looks in one scan for the walls that another scan saw."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Bools, Floats, Ints, lengths
from cornerwise_core.sensors.scan import Scan

_MIN_WALL_LENGTH = 1.0  # m; a surface this long is not a person, who could have walked away
_MAX_WALL_HIT_GAP = 0.25  # m between neighbouring hits on a wall
_LOST_HALF_WIDTH = 2  # beams on each side that must be lost too, so that dropouts and edges do not count


class Projection(NamedTuple):
    """Where a scan should show some points. Those outside its field of view are left out."""

    indices: Ints  # of the points
    beams: Ints
    ranges: Floats


def project(points: Floats, scan: Scan) -> Projection:
    offsets = points - scan.pose.xy
    angles = np.arctan2(offsets[:, 1], offsets[:, 0]) - scan.pose.yaw - scan.angle_min
    beams = ((angles + scan.increment / 2) % math.tau / scan.increment).astype(np.int64)
    indices = np.flatnonzero(beams < len(scan.ranges))
    return Projection(indices, beams[indices], lengths(offsets)[indices])


def wall_points(scan: Scan) -> Floats:
    """The hits on long surfaces."""
    points = scan.points
    if not len(points):
        return points
    starts = np.flatnonzero(lengths(np.diff(points, axis=0, prepend=np.inf)) > _MAX_WALL_HIT_GAP)
    extents = lengths(np.maximum.reduceat(points, starts) - np.minimum.reduceat(points, starts))
    return points[np.repeat(extents >= _MIN_WALL_LENGTH, np.diff(starts, append=len(points)))]


def lost_beams(scan: Scan) -> Bools:
    """Whether each beam is in the middle of a run with no hit."""
    window = np.ones(2 * _LOST_HALF_WIDTH + 1)
    return np.convolve(np.isfinite(scan.ranges), window)[_LOST_HALF_WIDTH:-_LOST_HALF_WIDTH] == 0
