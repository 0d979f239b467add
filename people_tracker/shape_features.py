"""Describes the shape of each cluster and of its surroundings, in metres, so that it does not depend on the scanner."""

import math

import numpy as np

from cornerwise_core.geometry import Floats
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.sensors.scan import ScanArrays, locate, reading
from people_tracker.segmentation import Clusters

OUTLINE = ("width", "bulge", "unevenness", "slant", "least_step", "greatest_step")
SURROUNDINGS = ("partner_distance", "partner_behind", "partner_off_line", "clearance", "near_clutter", "far_clutter")
FEATURES = (*OUTLINE, *(f"partner_{name}" for name in OUTLINE), *SURROUNDINGS, "beam_spacing")

_OUTLINE_COLUMNS = len(OUTLINE)
_COLUMNS = len(FEATURES)
_MAX_STEP = 0.4  # m in range at the end of a cluster; larger steps all mean the same
_STEP_BEAMS = 3  # beside a cluster, among which the first valid one gives the step
_MAX_PARTNER_DISTANCE = 0.55  # m from a leg to the other leg
_NEAR_RADIUS = 0.5  # m
_FAR_RADIUS = 1.0  # m


@kernel
def shape_features(clusters: Clusters, scan: ScanArrays) -> Floats:
    """A row of `FEATURES` for each cluster. Its partner is the nearest cluster, which may be the other leg."""
    count = len(clusters.widths)
    features = np.zeros((count, _COLUMNS))
    means = np.zeros((count, 2))
    for cluster in range(count):
        _describe_outline(clusters, cluster, scan, means, features)
    for cluster in range(count):
        partner = cluster
        nearest = _MAX_PARTNER_DISTANCE
        for other in range(count):
            distance = math.sqrt(
                (means[other, 0] - means[cluster, 0]) ** 2 + (means[other, 1] - means[cluster, 1]) ** 2
            )
            if other != cluster and distance < nearest:
                partner = other
                nearest = distance
        if partner != cluster:
            for column in range(_OUTLINE_COLUMNS):
                features[cluster, _OUTLINE_COLUMNS + column] = features[partner, column]
        features[cluster, 2 * _OUTLINE_COLUMNS] = nearest
        _describe_surroundings(clusters, cluster, partner, scan, means, features)
    return features


@inlined
def _step(scan: ScanArrays, x: float, y: float, outwards: int) -> float:
    """How much farther the scan reaches just beside the hit at (x, y)."""
    distance, beam = locate(scan, x, y)
    for step in range(1, _STEP_BEAMS + 1):
        beside = reading(scan, round(beam) + outwards * step)
        if not math.isnan(beside):
            return min(max(beside - distance, -_MAX_STEP), _MAX_STEP)
    return _MAX_STEP


@inlined
def _chord(clusters: Clusters, cluster: int) -> tuple[float, float]:
    """The unit vector from a cluster's first hit to its last."""
    first = clusters.spans[cluster, 0]
    last = clusters.spans[cluster, 1] - 1
    dx, dy = clusters.hits[last, 0] - clusters.hits[first, 0], clusters.hits[last, 1] - clusters.hits[first, 1]
    length = max(math.sqrt(dx * dx + dy * dy), 1e-6)
    return dx / length, dy / length


@inlined
def _describe_outline(clusters: Clusters, cluster: int, scan: ScanArrays, means: Floats, features: Floats) -> None:
    hits = clusters.hits
    first = clusters.spans[cluster, 0]
    end = clusters.spans[cluster, 1]
    along_x, along_y = _chord(clusters, cluster)
    x = y = bulge = squares = 0.0
    for i in range(first, end):
        x += hits[i, 0] / (end - first)
        y += hits[i, 1] / (end - first)
        height = along_x * (hits[i, 1] - hits[first, 1]) - along_y * (
            hits[i, 0] - hits[first, 0]
        )  # towards the scanner
        bulge += height / (end - first)
        squares += height**2 / (end - first)
    means[cluster, 0] = x
    means[cluster, 1] = y
    distance = math.sqrt((x - scan.x) ** 2 + (y - scan.y) ** 2)
    before = _step(scan, hits[first, 0], hits[first, 1], -1)
    after = _step(scan, hits[end - 1, 0], hits[end - 1, 1], 1)
    features[cluster, 0] = clusters.widths[cluster]
    features[cluster, 1] = bulge
    features[cluster, 2] = math.sqrt(max(squares - bulge**2, 0.0))
    features[cluster, 3] = abs(along_x * (x - scan.x) + along_y * (y - scan.y)) / distance
    features[cluster, 4] = min(before, after)
    features[cluster, 5] = max(before, after)
    features[cluster, _COLUMNS - 1] = distance * scan.increment


@inlined
def _describe_surroundings(
    clusters: Clusters, cluster: int, partner: int, scan: ScanArrays, means: Floats, features: Floats
) -> None:
    """Clutter is the length of surface near the pair, other than their own."""
    hits = clusters.hits
    spans = clusters.spans
    x, y = (means[cluster, 0] + means[partner, 0]) / 2, (means[cluster, 1] + means[partner, 1]) / 2
    dx, dy = means[partner, 0] - means[cluster, 0], means[partner, 1] - means[cluster, 1]
    along_x, along_y = _chord(clusters, cluster)
    distance = math.sqrt((x - scan.x) ** 2 + (y - scan.y) ** 2)
    least = _FAR_RADIUS**2
    near = far = 0
    for i in range(len(hits)):
        squared = (hits[i, 0] - x) ** 2 + (hits[i, 1] - y) ** 2
        if squared < _FAR_RADIUS**2 and not (
            spans[cluster, 0] <= i < spans[cluster, 1] or spans[partner, 0] <= i < spans[partner, 1]
        ):
            least = min(least, squared)
            near += squared < _NEAR_RADIUS**2
            far += 1
    column = 2 * _OUTLINE_COLUMNS
    features[cluster, column + 1] = (dx * (x - scan.x) + dy * (y - scan.y)) / distance
    features[cluster, column + 2] = abs(along_x * dy - along_y * dx)
    features[cluster, column + 3] = math.sqrt(least)
    features[cluster, column + 4] = math.sqrt(near * distance * scan.increment)
    features[cluster, column + 5] = math.sqrt(far * distance * scan.increment)
