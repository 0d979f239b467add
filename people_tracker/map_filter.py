"""What the prior map says of a scan's clusters."""

import numpy as np

from cornerwise_core.costmap.static import StaticLayer
from cornerwise_core.geometry import Bools, Pose
from cornerwise_core.maps import OCCUPIED, UNKNOWN, OccupancyMap
from people_tracker.segmentation import Clusters

_WALL_TOLERANCE = 0.08  # m from a wall of the map within which a hit is on it
_MAX_WALL_FRACTION = 0.7  # of a cluster's hits; with this many on walls it is dropped
_FLOOR_PROBES = 0.08 * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])  # m from a hit; all must be on free cells


class MapFilter:
    def __init__(self, prior: OccupancyMap) -> None:
        self._walls = StaticLayer(prior, allow_unknown=True)
        self._grid = prior.grid
        self._is_free = np.pad((prior.cells != UNKNOWN) & (prior.cells < OCCUPIED), 1)  # the border stands for outside

    def without_walls(self, clusters: Clusters, in_map: Pose) -> tuple[Clusters, Bools]:
        """The clusters that are not on walls, and whether each is on open floor. `in_map` places their frame.

        Mapping often leaves furniture as unknown cells, so those are not open floor.
        """
        on_wall = self._walls.explains(in_map.apply(clusters.hits), _WALL_TOLERANCE)
        clusters = clusters.where(clusters.fraction(on_wall) < _MAX_WALL_FRACTION)
        probes = in_map.apply(clusters.samples[:, 1])[:, None] + _FLOOR_PROBES
        cells = np.floor(self._grid.to_cells(probes.reshape(-1, 2))).astype(int)[:, ::-1] + 1
        is_free = self._is_free[tuple(cells.clip(0, np.array(self._is_free.shape) - 1).T)]
        return clusters, is_free.reshape(-1, len(_FLOOR_PROBES)).all(axis=1)
