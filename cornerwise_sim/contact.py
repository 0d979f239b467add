"""Whether the robot touches anything."""

import math

from cornerwise_core.geometry import Floats, segment_distance
from cornerwise_core.kernels import kernel
from cornerwise_core.spatial.footprint import Footprint, point_gap
from cornerwise_sim.shapes import DISC_RADIUS


@kernel
def crosses(x1: float, y1: float, x2: float, y2: float, line: Floats) -> bool:
    """Whether the move from (x1, y1) to (x2, y2) meets the segment `line`."""
    dx, dy = x2 - x1, y2 - y1
    ex, ey = line[2] - line[0], line[3] - line[1]
    determinant = dx * ey - dy * ex
    if determinant == 0:
        return False
    ox, oy = line[0] - x1, line[1] - y1
    return 0 <= (ox * ey - oy * ex) / determinant <= 1 and 0 <= (ox * dy - oy * dx) / determinant <= 1


@kernel
def encloses(sides: Floats, x: float, y: float) -> bool:
    """Whether a point is inside a polygon, which it is if a ray from it crosses an odd number of sides."""
    is_inside = False
    for i in range(len(sides)):
        x1, y1, x2, y2 = sides[i, 0], sides[i, 1], sides[i, 2], sides[i, 3]
        if (y1 > y) != (y2 > y) and x < x1 + (y - y1) / (y2 - y1) * (x2 - x1):
            is_inside = not is_inside
    return is_inside


@kernel
def gap_to_discs(footprint: Footprint, x: float, y: float, yaw: float, discs: Floats) -> float:
    """The least gap (m) from the footprint to a disc; negative in contact. Rows of NaN are absent people."""
    gap = math.inf
    for i in range(len(discs)):
        dx = discs[i, 0] - x
        dy = discs[i, 1] - y
        radius = discs[i, DISC_RADIUS]
        if math.sqrt(dx * dx + dy * dy) - radius - footprint.circumscribed < gap:
            gap = min(gap, point_gap(footprint, yaw, dx, dy) - radius)
    return gap


@kernel
def touches_segment(footprint: Footprint, x: float, y: float, yaw: float, segments: Floats) -> bool:
    reach = footprint.circumscribed
    c = math.cos(yaw)
    s = math.sin(yaw)
    for i in range(len(segments)):
        x1, y1, x2, y2 = segments[i, 0], segments[i, 1], segments[i, 2], segments[i, 3]
        if (min(y1, y2) > y + reach) | (max(y1, y2) < y - reach) or segment_distance(x, y, x1, y1, x2, y2) >= reach:
            continue
        if len(footprint.corners) == 0 or point_gap(footprint, yaw, x1 - x, y1 - y) < 0:
            return True
        for k in range(len(footprint.corners)):
            ax, ay = footprint.corners[k - 1]
            bx, by = footprint.corners[k]
            if crosses(x + c * ax - s * ay, y + s * ax + c * ay, x + c * bx - s * by, y + s * bx + c * by, segments[i]):
                return True
    return False
