"""The cost grid, placed in the map frame."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cornerwise_core.costmap import inflation
from cornerwise_core.costmap.distance import distances_to
from cornerwise_core.geometry import Floats, Pose
from cornerwise_core.spatial.footprint import Footprint
from cornerwise_core.spatial.grid import Grid
from flow_planner.cost.cost_grid import CostGrid, clearances


@dataclass(frozen=True, eq=False)
class CostMap:
    grid: Grid
    costs: CostGrid
    sensed: Floats  # the obstacles that are not on the map

    def clearance(self, points: Floats) -> Floats:
        return clearances(self.costs, self.grid.to_cells(points))

    def gaps(self, footprint: Footprint, poses: Floats) -> Floats:
        """From the outline to anything solid, at rows of x, y, yaw. Negative in contact."""
        if not len(footprint.corners):
            return self.clearance(poses[:, :2]) - footprint.inscribed
        outline = footprint.probes.view(complex).T * np.exp(1j * poses[:, 2:]) + poses[:, :1] + 1j * poses[:, 1:2]
        return self.clearance(outline.reshape(-1, 1).view(float)).reshape(outline.shape).min(axis=1)

    def with_clearance(self, clearance: float) -> CostMap:
        return CostMap(self.grid, self.costs._replace(min_clearance=clearance), self.sensed)

    def shut_at(self, point: Floats) -> CostMap:
        """With an obstacle added at `point`."""
        clearance = self.costs.clearance.copy()
        near, distances = self.grid.window(point, self.costs.min_clearance + self.costs.wall_reach)
        clearance[near] = np.minimum(clearance[near], distances)
        return CostMap(self.grid, self.costs._replace(clearance=clearance), np.vstack([self.sensed, point]))

    def refined(self, low: Floats, high: Floats, squeeze: float) -> CostMap:
        """The cells between two (column, row), with a point at each corner and mid-side as well as each centre.

        The middle of a gap between solid cells always lies on such a point, though not always on a centre. Solid cells
        count as `squeeze` farther off than they are; what has been sensed does not.
        """
        coarse = self.costs
        step = self.costs.resolution / 2
        left, bottom = np.maximum(low, 0).astype(int)
        right, top = np.ceil(high).astype(int)

        def doubled(values: NDArray[Any]) -> NDArray[Any]:
            return np.pad(values[bottom:top, left:right].repeat(2, axis=0).repeat(2, axis=1), (0, 1), "edge")

        solid = doubled(coarse.clearance) < 0
        solid[1:] |= solid[:-1].copy()
        solid[:, 1:] |= solid[:, :-1].copy()
        corner = Pose((2 * left - 0.5) * step, (2 * bottom - 0.5) * step)
        grid = Grid(self.grid.origin.compose(corner), step, (solid.shape[0], solid.shape[1]))
        clearance = distances_to(solid, step, less=-squeeze)
        owners = np.zeros(grid.shape, np.int32)
        clearance[solid] = -step / 2
        inflation.spread(grid.to_cells(self.sensed), coarse.min_clearance + coarse.wall_reach, step, clearance, owners)
        risk = doubled(coarse.risk)
        graded = doubled(coarse.graded)
        return CostMap(
            grid, coarse._replace(clearance=clearance, risk=risk, graded=graded, resolution=step), self.sensed
        )
