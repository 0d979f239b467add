"""Where the centre of a body is, given hits on its near side."""

import math

import numpy as np

from cornerwise_core.geometry import Floats
from cornerwise_core.kernels import kernel
from people_tracker.segmentation import Clusters

_INITIAL_DEPTH_FRACTION = 0.8  # of the radius; the first guess lies this far behind the mean of the hits
_ITERATIONS = 6


@kernel
def fit_discs(clusters: Clusters, radii: Floats, from_x: float, from_y: float) -> Floats:
    """For each cluster, the centre of a disc of its radius. Unlike the hits' mean, occlusion does not shift it."""
    centres = np.empty((len(radii), 2))
    hits = clusters.hits
    for cluster in range(len(radii)):
        first = clusters.spans[cluster, 0]
        end = clusters.spans[cluster, 1]
        radius = radii[cluster]
        x, y = hits[first:end, 0].mean(), hits[first:end, 1].mean()
        distance = max(math.hypot(x - from_x, y - from_y), 1e-6)
        out_x, out_y = (x - from_x) / distance, (y - from_y) / distance
        # What is missing of the width lies beyond the occluded end.
        hidden_side = int(clusters.occluded[cluster, 1]) - int(clusters.occluded[cluster, 0])
        aside = max(radius - clusters.widths[cluster] / 2, 0.0) * hidden_side
        back = _INITIAL_DEPTH_FRACTION * math.sqrt(radius**2 - aside**2)
        x, y = x + back * out_x - aside * out_y, y + back * out_y + aside * out_x
        for _ in range(_ITERATIONS):
            shift_x = shift_y = 0.0
            for i in range(first, end):
                dx, dy = hits[i, 0] - x, hits[i, 1] - y
                excess = 1 - radius / max(math.sqrt(dx * dx + dy * dy), 1e-6)
                shift_x, shift_y = shift_x + dx * excess, shift_y + dy * excess
            x, y = x + shift_x / (end - first), y + shift_y / (end - first)
        centres[cluster, 0] = x
        centres[cluster, 1] = y
    return centres
