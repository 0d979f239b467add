"""The layers combined."""

from dataclasses import dataclass

import numpy as np

from cornerwise_core.costmap import inflation
from cornerwise_core.costmap.distance import FAR
from cornerwise_core.costmap.obstacles import ObstacleLayer
from cornerwise_core.costmap.params import CostmapParams
from cornerwise_core.costmap.static import StaticLayer
from cornerwise_core.geometry import Floats, Ints
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.spatial.footprint import Footprint
from cornerwise_core.spatial.grid import Grid
from cornerwise_core.tracks import Tracks


@dataclass(frozen=True, eq=False)
class Costmap:
    """The layers at one moment. It is never changed, so another thread may plan on it."""

    grid: Grid
    clearance: Floats  # m from each cell's centre to anything solid; at least `reach` where nothing sensed is near
    points: Floats  # the sensed obstacles, after a far-off placeholder in row 0
    nearest: Ints  # for each cell, the row of `points` that sets its clearance
    reach: float


class LayeredCostmap:
    def __init__(self, params: CostmapParams, footprint: Footprint, inflation_radius: float) -> None:
        self._params = params
        self._footprint = footprint
        self._radius = inflation_radius
        self.static: StaticLayer | None = None
        self.obstacles = ObstacleLayer(params.resolution, params.obstacle_range)

    def set_map(self, prior: OccupancyMap) -> None:
        self.static = StaticLayer(prior, allow_unknown=self._params.allow_unknown)

    def observe(self, scan: Scan, people: Tracks) -> None:
        self.obstacles.observe(scan, people, self.static)

    def combine(
        self, around: Floats, margin: float, virtual: Floats | None = None, hits: Floats | None = None
    ) -> Costmap:
        """The whole map if there is one, or else a window that reaches `margin` metres past the points `around`.

        `virtual` points count as sensed obstacles. `hits` take the place of the obstacle layer's points.
        """
        reach = self._footprint.circumscribed + self._radius
        if self.static:
            grid = self.static.grid
            clearance = self.static.clearance.copy()
        else:
            grid = Grid.covering(around, margin, self._params.resolution)
            clearance = np.full(grid.shape, FAR, np.float32)
        hits = self.obstacles.points if hits is None else hits
        points = hits if virtual is None else np.vstack([hits, virtual])
        nearest = np.zeros(grid.shape, np.int32)
        inflation.spread(grid.to_cells(points), reach, grid.resolution, clearance, nearest)
        return Costmap(grid, clearance, np.vstack([[FAR, FAR], points]), nearest, reach)

    def costs(self, costmap: Costmap, risk: Floats) -> Ints:
        """Inflated obstacles and a risk from 0 to 1, together on Nav2's scale."""
        falloff = self._footprint.inscribed, self._radius, self._params.cost_scaling_factor
        inflated = inflation.inflate(costmap.clearance, costmap.grid.resolution, *falloff)
        return np.maximum(inflated, (risk * inflation.MAX_NON_OBSTACLE).astype(np.uint8))
