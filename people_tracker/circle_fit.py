"""Where the centre of a body is, given hits on its near side."""

import math

import numpy as np

from cornerwise_core.geometry import Floats
from cornerwise_core.kernels import kernel
from people_tracker.segmentation import Pieces


@kernel
def fit_discs(pieces: Pieces, radii: Floats, from_x: float, from_y: float) -> Floats:
    """For each piece, the centre of a disc of its radius. Unlike the hits' mean, it stays put as they vanish."""
    centres = np.empty((len(radii), 2))
    hits = pieces.hits
    for piece in range(len(radii)):
        first = pieces.spans[piece, 0]
        end = pieces.spans[piece, 1]
        radius = radii[piece]
        x, y = hits[first:end, 0].mean(), hits[first:end, 1].mean()
        distance = max(math.hypot(x - from_x, y - from_y), 1e-6)
        out_x, out_y = (x - from_x) / distance, (y - from_y) / distance
        # What is missing of the width lies beyond the end that is cut.
        aside = max(radius - pieces.widths[piece] / 2, 0.0) * (int(pieces.cut[piece, 1]) - int(pieces.cut[piece, 0]))
        back = 0.8 * math.sqrt(radius**2 - aside**2)
        x, y = x + back * out_x - aside * out_y, y + back * out_y + aside * out_x
        for _ in range(6):
            shift_x = shift_y = 0.0
            for i in range(first, end):
                dx, dy = hits[i, 0] - x, hits[i, 1] - y
                excess = 1 - radius / max(math.sqrt(dx * dx + dy * dy), 1e-6)
                shift_x, shift_y = shift_x + dx * excess, shift_y + dy * excess
            x, y = x + shift_x / (end - first), y + shift_y / (end - first)
        centres[piece, 0] = x
        centres[piece, 1] = y
    return centres
