"""Renders what a level depth camera sees of upright prisms and cylinders on a floor."""

import math

import numpy as np

from cornerwise_core.geometry import Floats, segment_distance
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.sensors.depth import Intrinsics
from cornerwise_sim.shapes import DISC_BOTTOM, DISC_RADIUS, DISC_TOP, SEGMENT_BOTTOM, SEGMENT_OBSTACLE, SEGMENT_TOP


def lens(columns: int, fov: float) -> tuple[Intrinsics, tuple[int, int]]:
    """The intrinsics and the shape of a 4:3 image."""
    rows = columns * 3 // 4
    focal = columns / 2 / math.tan(fov / 2)
    return Intrinsics(focal, focal, (columns - 1) / 2, (rows - 1) / 2), (rows, columns)


@kernel
def render(
    x: float,
    y: float,
    height: float,
    yaw: float,
    lens: Intrinsics,
    shape: tuple[int, int],
    reach: float,
    segments: Floats,
    discs: Floats,
) -> Floats:
    """Depths along the optical axis, or inf beyond `reach`. The shapes are those of `World`."""
    rows, columns = shape
    slopes = (lens.cy - np.arange(rows)) / lens.fy
    image = np.empty((columns, rows), np.float32)
    floor = np.where(slopes < 0, -height / slopes, np.inf)
    farthest = reach * math.hypot(1, lens.cx / lens.fx)
    near = [i for i, s in enumerate(segments) if segment_distance(x, y, s[0], s[1], s[2], s[3]) < farthest]
    for column in range(columns):
        # The ray's length is such that distance along it is depth.
        right = (column - lens.cx) / lens.fx
        dx, dy = math.cos(yaw) + right * math.sin(yaw), math.sin(yaw) - right * math.cos(yaw)
        depths = floor.copy()
        wall = np.inf
        open_obstacle = -1.0
        entry = 0.0
        for i in near:
            x1, y1, x2, y2 = segments[i, 0] - x, segments[i, 1] - y, segments[i, 2] - x, segments[i, 3] - y
            if (dx * y1 - dy * x1 > 0) == (dx * y2 - dy * x2 > 0):
                continue
            depth = (x1 * y2 - y1 * x2) / (dx * (y2 - y1) - dy * (x2 - x1))
            obstacle = segments[i, SEGMENT_OBSTACLE]
            if obstacle < 0:
                wall = min(wall, depth) if depth > 0 else wall
            else:  # two crossings of one obstacle have its top and its underside between them
                other = entry if open_obstacle == obstacle else depth
                bottom = segments[i, SEGMENT_BOTTOM] - height
                top = segments[i, SEGMENT_TOP] - height
                _draw(depths, slopes, min(depth, other), max(depth, other), bottom, top)
                open_obstacle = -1.0 if open_obstacle == obstacle else obstacle
                entry = depth
        for disc in discs:
            along = ((disc[0] - x) * dx + (disc[1] - y) * dy) / (dx * dx + dy * dy)
            outside = (disc[0] - x) ** 2 + (disc[1] - y) ** 2 - disc[DISC_RADIUS] ** 2
            half_chord_squared = along**2 - outside / (dx * dx + dy * dy)
            if half_chord_squared > 0:
                half_chord = math.sqrt(half_chord_squared)
                bottom = disc[DISC_BOTTOM] - height
                top = disc[DISC_TOP] - height
                _draw(depths, slopes, along - half_chord, along + half_chord, bottom, top)
        for row in range(rows):
            image[column, row] = min(depths[row], wall) if min(depths[row], wall) <= reach else np.inf
    return image.T.copy()


@inlined
def _draw(depths: Floats, slopes: Floats, near: float, far: float, bottom: float, top: float) -> None:
    """Put in one column a rectangle that spans these depths, and these heights above the camera."""
    if not far > 0:
        return
    for row in range(len(depths)):
        low = bottom / slopes[row]
        high = top / slopes[row]
        enters = max(near, min(low, high))
        leaves = min(far, max(low, high))
        if 0 < enters <= leaves:
            depths[row] = min(depths[row], enters)
