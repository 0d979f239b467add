"""The default rule: steer along the curve that keeps a set distance from everything sensed."""

import math

import numpy as np

from cornerwise_core.geometry import Floats
from cornerwise_core.kernels import kernel

_SAMPLES = 120  # round the lookahead circle
_TIGHT_CLEARANCE_FRACTION = 0.9  # of the best clearance


@kernel
def contour_bearing(points: Floats, distance: float, lookahead: float, previous: float) -> float:
    """Where a circle of radius `lookahead` round the robot meets the contour, with the wall on the left; or NaN.

    Points are in the robot's frame. Going clockwise round the circle, the contour is where the clearance rises through
    `distance`. Inside corners, outside corners and gaps too narrow to enter need no case of their own. Of several such
    places, the one nearest the `previous` bearing belongs to the wall that is being followed.
    """
    step = math.tau / _SAMPLES
    clearances = np.empty(_SAMPLES + 1)
    for k in range(_SAMPLES + 1):
        bearing = previous + math.pi - k * step
        x = lookahead * math.cos(bearing)
        y = lookahead * math.sin(bearing)
        nearest = math.inf
        for i in range(len(points)):
            nearest = min(nearest, (points[i, 0] - x) ** 2 + (points[i, 1] - y) ** 2)
        clearances[k] = math.sqrt(nearest)
    # In a tight place no way keeps the distance, so keep nearly as much as there is.
    wanted = min(distance, _TIGHT_CLEARANCE_FRACTION * clearances.max())
    turn = math.inf
    for k in range(_SAMPLES):
        if clearances[k] < wanted <= clearances[k + 1]:
            crossing = math.pi - step * (k + (wanted - clearances[k]) / (clearances[k + 1] - clearances[k]))
            if abs(crossing) < abs(turn):
                turn = crossing
    return previous + turn if math.isfinite(turn) else math.nan
