"""The static layer: the prior map, as distance to its walls."""

import math

import numpy as np
from scipy import ndimage

from cornerwise_core.geometry import Bools, Floats
from cornerwise_core.grid import Grid
from cornerwise_core.maps import OCCUPIED, UNKNOWN, OccupancyMap

FAR = 1e9  # m; finite, so that it can be interpolated
_COARSEST = 0.075  # m; with larger cells, no cell's centre may lie where the robot fits through a door


class StaticLayer:
    """`clearance` is the distance (m) from each cell's centre to the nearest solid cell's side; negative inside."""

    def __init__(self, prior: OccupancyMap, *, allow_unknown: bool = False) -> None:
        solid: Bools = prior.cells >= OCCUPIED
        if not allow_unknown:
            solid |= prior.cells == UNKNOWN
        split = min(math.ceil(prior.grid.resolution / _COARSEST), 4)
        solid = solid.repeat(split, axis=0).repeat(split, axis=1)
        self.grid = Grid(prior.grid.origin, prior.grid.resolution / split, (solid.shape[0], solid.shape[1]))
        if solid.any():
            self.clearance: Floats = ((ndimage.distance_transform_edt(~solid) - 0.5) * self.grid.resolution).astype(
                np.float32
            )
        else:
            self.clearance = np.full(solid.shape, FAR, np.float32)

    def explains(self, points: Floats, within: float) -> Bools:
        """Whether each point is on a wall of the map."""
        return self.grid.lookup(self.clearance, points, outside=np.inf) < within
