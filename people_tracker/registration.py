"""Scan registration: corrects odometry, so that what stands still stays in one place from scan to scan.

The method is ICP with a robust loss: point-to-line on flat surfaces, and point-to-point on furniture. Odometry is kept
along any direction that these leave open, such as the length of a corridor.
"""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Bools, Floats, Pose
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.sensors.scan import Scan, ScanArrays, locate, touches

_PATCH_HALF_LENGTH = 0.2  # m to each side of a hit, over which a surface must be flat
_MAX_PATCH_BEND = 0.03  # m from the hit to the chord of its patch; a body bends more
_MAX_HIT_GAP = 0.25  # m between neighbouring hits on one surface
_SAMPLE_SPACING = 0.12  # m between the hits that are matched
_MIN_SAMPLES = 10  # with fewer, odometry is kept
_MIN_FLAT_FRACTION = 0.08  # of the hits; a crowd has fewer that look flat
_MAX_LANDMARK_GAP = 0.06  # m between neighbouring hits on a thing that is not flat
_STATIC_TOLERANCE = 0.08  # m from an earlier hit
_POINT_WEIGHT = 0.3  # of a hit on a thing that is not flat, whose counterpart is less sure
_MAX_SEARCH_BEAMS = 30  # to each side of a hit's bearing
_MATCH_DISTANCE = 0.4  # m from a hit to its counterpart
_LOSS_SCALES = (0.25, 0.12, 0.06, 0.03)  # m of residual that is an outlier, in each iteration
_RESIDUAL_STD = 0.05  # m; more than the range noise, since neighbouring hits err together
_ODOMETRY_POSITION_STD = 0.06  # m in one scan
_ODOMETRY_YAW_STD = 0.05  # rad in one scan
_YAW_SEARCH = 0.02 * np.arange(-22, 23)  # rad; odometry that is stamped late errs this much in a fast turn
_YAW_SEARCH_TOLERANCE = 0.1  # m from a surface, within which a hit counts as on it
_YAW_SEARCH_MARGINS = np.where(_YAW_SEARCH == 0, 1.0, 1.2)  # another heading than odometry's must fit clearly better
_PRIOR = np.diag((_RESIDUAL_STD / np.array([_ODOMETRY_POSITION_STD, _ODOMETRY_POSITION_STD, _ODOMETRY_YAW_STD])) ** 2)


class Surfaces(NamedTuple):
    """The hits of a scan, with the direction of each flat surface."""

    scan: ScanArrays
    patches: Floats  # x, y and the unit normal for each beam; the normal is 0 if not flat, and x is NaN with no hit

    @classmethod
    def of(cls, scan: Scan) -> "Surfaces":
        return cls(scan.fan, _patches(scan.fan))

    @property
    def is_flat(self) -> Bools:
        return (self.patches[:, 2] != 0) | (self.patches[:, 3] != 0)

    @property
    def shows_walls(self) -> bool:
        hits = np.count_nonzero(np.isfinite(self.scan.ranges))
        return bool(np.count_nonzero(self.is_flat) > _MIN_FLAT_FRACTION * hits)

    def anchors(self, earlier: ScanArrays | None, *, indoors: bool) -> "Surfaces":
        """Only the hits to register against: those that are flat, and those that `earlier` has too.

        There are none in the open, where a slow crowd could pass for furniture.
        """
        is_anchor = self.is_flat & indoors
        if indoors and earlier is not None:
            is_anchor |= _are_landmarks(self.patches, earlier)
        return self._replace(patches=np.where(is_anchor[:, None], self.patches, np.nan))


def register(scan: Scan, references: tuple[Surfaces, Surfaces, Surfaces]) -> Pose:
    """The transform that lays `scan` on `references`, which are of earlier scans, with the newest last."""
    samples = _thinned(scan.points)
    if len(samples) < _MIN_SAMPLES:
        return Pose()
    matches = _yaw_matches(references[-1], samples, _YAW_SEARCH) / _YAW_SEARCH_MARGINS
    yaw = _YAW_SEARCH[matches.argmax()] if matches.max() >= _MIN_SAMPLES else 0.0
    offset = np.array([0.0, 0.0, yaw])  # x, y, and yaw about the scanner
    origin = float(scan.pose.x), float(scan.pose.y)
    for loss_scale in _LOSS_SCALES:
        system = _normal_equations(references, samples, origin, offset, loss_scale)
        offset -= np.linalg.solve(system[:, :3] + _PRIOR, system[:, 3] + _PRIOR @ offset)
    x, y, yaw = offset.tolist()
    return Pose(origin[0] + x, origin[1] + y, yaw).compose(Pose(-origin[0], -origin[1]))


@inlined
def _patch_end(hits: Floats, beam: int, step: int) -> int:
    """The first beam that is half a patch along the surface, or -1 if the surface ends before that."""
    end = beam
    while (hits[end, 0] - hits[beam, 0]) ** 2 + (hits[end, 1] - hits[beam, 1]) ** 2 < _PATCH_HALF_LENGTH**2:
        end += step
        if not 0 <= end < len(hits):
            return -1
        if not (hits[end, 0] - hits[end - step, 0]) ** 2 + (hits[end, 1] - hits[end - step, 1]) ** 2 < _MAX_HIT_GAP**2:
            return -1
    return end


@kernel
def _patches(scan: ScanArrays) -> Floats:
    count = len(scan.ranges)
    patches = np.zeros((count, 4))
    for beam in range(count):
        distance = scan.ranges[beam] if math.isfinite(scan.ranges[beam]) else math.nan
        patches[beam, 0] = scan.x + distance * math.cos(scan.first + beam * scan.increment)
        patches[beam, 1] = scan.y + distance * math.sin(scan.first + beam * scan.increment)
    for beam in range(count):
        if not math.isfinite(scan.ranges[beam]):
            continue
        first = _patch_end(patches, beam, -1)
        last = _patch_end(patches, beam, 1)
        if min(first, last) < 0:
            continue
        dx, dy = patches[last, 0] - patches[first, 0], patches[last, 1] - patches[first, 1]
        length = math.sqrt(dx * dx + dy * dy)
        bend = 0.0
        for i in ((first + beam) // 2, beam, (beam + last) // 2):
            bend = max(
                bend, abs(dx * (patches[i, 1] - patches[first, 1]) - dy * (patches[i, 0] - patches[first, 0])) / length
            )
        if bend < _MAX_PATCH_BEND:
            patches[beam, 2] = -dy / length
            patches[beam, 3] = dx / length
    return patches


@kernel
def _are_landmarks(hits: Floats, earlier: ScanArrays) -> Bools:
    """Whether each hit is in `earlier` too, and is dense. Sparse hits on a grazing wall move along with the scanner."""
    found = np.zeros(len(hits), np.bool_)
    for i in range(1, len(hits)):
        x, y = hits[i, 0], hits[i, 1]
        is_dense = (x - hits[i - 1, 0]) ** 2 + (y - hits[i - 1, 1]) ** 2 < _MAX_LANDMARK_GAP**2
        found[i] = is_dense and touches(earlier, x, y, _STATIC_TOLERANCE, 0.0)
    return found


@kernel
def _thinned(hits: Floats) -> Floats:
    """Evenly spaced hits, so that a near wall, with its many hits, does not outweigh the others."""
    samples = np.empty((len(hits), 2))
    count = 0
    x = y = math.inf
    for i in range(len(hits)):
        if (hits[i, 0] - x) ** 2 + (hits[i, 1] - y) ** 2 > _SAMPLE_SPACING**2:
            samples[count, 0] = x = hits[i, 0]
            samples[count, 1] = y = hits[i, 1]
            count += 1
    return samples[:count]


@kernel
def _yaw_matches(reference: Surfaces, samples: Floats, yaws: Floats) -> Floats:
    """How many samples lie on the reference's surfaces, when turned about its scanner by each of `yaws`."""
    scan = reference.scan
    matches = np.zeros(len(yaws))
    for i in range(len(samples)):
        distance, beam = locate(scan, samples[i, 0], samples[i, 1])
        for k in range(len(yaws)):
            turned = int((beam + 0.5 + yaws[k] / scan.increment) % (math.tau / scan.increment))
            if turned < len(scan.ranges) and math.isfinite(reference.patches[turned, 0]):
                matches[k] += max(1 - ((scan.ranges[turned] - distance) / _YAW_SEARCH_TOLERANCE) ** 2, 0.0)
    return matches


@inlined
def _counterpart(reference: Surfaces, x: float, y: float) -> int:
    """The beam of the reference's patch that is nearest to a point, or -1."""
    distance, bearing = locate(reference.scan, x, y)
    side = min(_MATCH_DISTANCE / (distance * reference.scan.increment), _MAX_SEARCH_BEAMS)
    patches = reference.patches
    found = -1
    least = _MATCH_DISTANCE**2
    for beam in range(max(int(bearing - side), 0), min(int(bearing + side) + 1, len(patches))):
        squared = (patches[beam, 0] - x) ** 2 + (patches[beam, 1] - y) ** 2
        if squared < least:
            found = beam
            least = squared
    return found


@kernel
def _normal_equations(
    references: tuple[Surfaces, Surfaces, Surfaces],
    samples: Floats,
    origin: tuple[float, float],
    offset: Floats,
    loss_scale: float,
) -> Floats:
    """J'WJ in the first three columns and J'Wr in the last, with Geman-McClure weights."""
    system = np.zeros((3, 4))
    for reference in references:
        _add_matches(system, reference, samples, origin, offset, loss_scale)
    return system


@inlined
def _add_matches(
    system: Floats, reference: Surfaces, samples: Floats, origin: tuple[float, float], offset: Floats, loss_scale: float
) -> None:
    cos, sin = math.cos(offset[2]), math.sin(offset[2])
    patches = reference.patches
    for i in range(len(samples)):
        dx, dy = samples[i, 0] - origin[0], samples[i, 1] - origin[1]
        dx, dy = cos * dx - sin * dy, sin * dx + cos * dy
        x, y = origin[0] + offset[0] + dx, origin[1] + offset[1] + dy
        beam = _counterpart(reference, x, y)
        if beam < 0:
            continue
        error_x, error_y = x - patches[beam, 0], y - patches[beam, 1]
        normal_x, normal_y = patches[beam, 2], patches[beam, 3]
        if normal_x == normal_y == 0:
            weight = _POINT_WEIGHT / (1 + (error_x**2 + error_y**2) / loss_scale**2) ** 2
            _add_residual(system, (1.0, 0.0, -dy, error_x), weight)
            _add_residual(system, (0.0, 1.0, dx, error_y), weight)
        else:
            residual = normal_x * error_x + normal_y * error_y
            weight = 1 / (1 + (residual / loss_scale) ** 2) ** 2
            _add_residual(system, (normal_x, normal_y, dx * normal_y - dy * normal_x, residual), weight)


@inlined
def _add_residual(system: Floats, terms: tuple[float, float, float, float], weight: float) -> None:
    """`terms` are the residual's derivatives by x, y and yaw, and then its value."""
    for row in range(3):
        for column in range(4):
            system[row, column] += weight * terms[row] * terms[column]
