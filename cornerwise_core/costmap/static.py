"""The static layer: the prior map, as distance to its walls."""

import math

import numpy as np

from cornerwise_core.costmap.distance import distances_to
from cornerwise_core.geometry import Bools, Floats
from cornerwise_core.maps import OCCUPIED, UNKNOWN, OccupancyMap
from cornerwise_core.spatial.grid import Grid

_MAX_CELL_SIZE = 0.075  # m; with larger cells, no cell's centre may lie where the robot fits through a door
_MAX_SPLIT_CELLS = 20_000_000  # cells; splitting a large map further would cost seconds and gigabytes
_MAX_SPLIT = 4  # parts along each side of a map cell


class StaticLayer:
    """`clearance` is the distance (m) from each cell's centre to the nearest solid cell's side; negative inside."""

    def __init__(self, prior: OccupancyMap, *, allow_unknown: bool = False) -> None:
        solid: Bools = prior.cells >= OCCUPIED
        if not allow_unknown:
            solid |= prior.cells == UNKNOWN
        affordable = max(math.isqrt(_MAX_SPLIT_CELLS // solid.size), 1)
        split = min(math.ceil(prior.grid.resolution / _MAX_CELL_SIZE), _MAX_SPLIT, affordable)
        if split > 1:
            solid = solid.repeat(split, axis=1).repeat(split, axis=0)
        self.grid = Grid(prior.grid.origin, prior.grid.resolution / split, (solid.shape[0], solid.shape[1]))
        self.clearance = distances_to(solid, self.grid.resolution, self.grid.resolution / 2)

    def explains(self, points: Floats, within: float) -> Bools:
        """Whether each point is less than `within` metres from a wall of the map."""
        return self.grid.lookup(self.clearance, points, outside=np.inf) < within
