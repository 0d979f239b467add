"""Ray casting for a scanner that moves while it spins, among people who move too."""

import math

import numpy as np

from cornerwise_core.geometry import Floats, Ints, segment_distance
from cornerwise_core.kernels import kernel
from cornerwise_sim.shapes import DISC_BOTTOM, DISC_RADIUS, DISC_TOP, SEGMENT_BOTTOM, SEGMENT_TOP

_MAX_TRAVEL = 1.0  # m that the scanner or a person may move in one sweep


@kernel
def cast_sweep(
    rays: Floats, instants: Floats, reach: float, height: float, segments: Floats, discs: Floats
) -> tuple[Floats, Floats, Ints]:
    """For each beam: its range or inf, the cosine of its angle of incidence, and which shape it hit.

    `rays` are rows of x, y and a unit direction. `discs` are [instant, disc, column], and `instants` are each beam's
    fractional index into them. The shapes are numbered with the segments first.
    """
    ranges = np.full(len(rays), np.inf)
    cosines = np.ones(len(rays))
    shapes = np.zeros(len(rays), np.int64)
    middle_x, middle_y = rays[len(rays) // 2, 0], rays[len(rays) // 2, 1]
    for i in range(len(segments)):
        x1, y1, x2, y2 = segments[i, 0], segments[i, 1], segments[i, 2], segments[i, 3]
        is_at_height = segments[i, SEGMENT_BOTTOM] <= height <= segments[i, SEGMENT_TOP]
        if not is_at_height or segment_distance(middle_x, middle_y, x1, y1, x2, y2) > reach + _MAX_TRAVEL:
            continue
        for k in range(len(rays)):
            x, y, cos, sin = rays[k, 0], rays[k, 1], rays[k, 2], rays[k, 3]
            if (cos * (y1 - y) > sin * (x1 - x)) == (cos * (y2 - y) > sin * (x2 - x)):
                continue  # both ends lie on one side of the beam
            across = cos * (y2 - y1) - sin * (x2 - x1)
            distance = ((x1 - x) * (y2 - y) - (y1 - y) * (x2 - x)) / across
            if 0 < distance < ranges[k]:
                ranges[k] = distance
                cosines[k] = abs(across) / math.hypot(x2 - x1, y2 - y1)
                shapes[k] = i
    for k in range(len(rays)):
        x, y, cos, sin = rays[k, 0], rays[k, 1], rays[k, 2], rays[k, 3]
        before = min(int(instants[k]), len(discs) - 2)
        fraction = instants[k] - before
        for i in range(discs.shape[1]):
            dx = (1 - fraction) * discs[before, i, 0] + fraction * discs[before + 1, i, 0] - x
            dy = (1 - fraction) * discs[before, i, 1] + fraction * discs[before + 1, i, 1] - y
            radius = discs[before, i, DISC_RADIUS]
            aside = dx * sin - dy * cos
            if abs(aside) < radius and discs[before, i, DISC_BOTTOM] <= height <= discs[before, i, DISC_TOP]:
                half_chord = math.sqrt(radius**2 - aside**2)
                distance = dx * cos + dy * sin - half_chord
                if 0 < distance < ranges[k]:
                    ranges[k] = distance
                    cosines[k] = half_chord / radius
                    shapes[k] = len(segments) + i
    return ranges, cosines, shapes
