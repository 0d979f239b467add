"""Takes the bends out of a route, except where that would bring it closer to an obstacle."""

import numpy as np
from scipy import ndimage
from scipy.linalg import solveh_banded

from cornerwise_core.costmap.layered import Costmap
from cornerwise_core.geometry import Floats
from cornerwise_core.path import Path

SPACING = 0.05  # m between the points of a finished route
_ROOM_KEPT = 0.8  # share of the room beside a route that smoothing must leave
_ROUNDS = 14


def smooth(route: Floats, costmap: Costmap, needed: float, scale: float) -> Floats:
    """Least squares on distance from the route plus bending, with the route's pull raised wherever room is lost."""
    points = Path(route).sample(SPACING)
    if len(points) < 5:
        return points
    before = _clearance(costmap, points)
    least = np.minimum(before - 0.002, needed + _ROOM_KEPT * (np.minimum(before, costmap.reach) - needed))
    bending = np.zeros((3, len(points)))  # the diagonals of D'D, where D takes second differences
    for diagonal, products in zip(bending, ([1, 4, 1], [-2, -2], [1]), strict=True):
        values = np.convolve(np.ones(len(points) - 2), products)
        diagonal[: len(values)] = values * (scale / SPACING) ** 4
    pull = np.ones(len(points))
    pull[[0, -1]] = 1e12
    for _ in range(_ROUNDS):
        matrix = np.vstack([bending[0] + pull, bending[1:]])
        smoothed = points[0] + solveh_banded(matrix, pull[:, None] * (points - points[0]), lower=True)
        cramped = _clearance(costmap, smoothed) < least
        if not cramped.any():
            return Path(smoothed).sample(SPACING)
        pull[cramped] *= 4
    return points


def _clearance(costmap: Costmap, points: Floats) -> Floats:
    columns, rows = costmap.grid.to_cells(points).T - 0.5
    return ndimage.map_coordinates(costmap.clearance, [rows, columns], order=1, mode="nearest")
