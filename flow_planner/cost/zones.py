"""Ground that is costly or forbidden though nothing stands on it: the map's graded cells, and a keep-out mask."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from cornerwise_core.costmap.distance import distances_to
from cornerwise_core.geometry import Floats, Ints
from cornerwise_core.maps import FREE, OCCUPIED, OccupancyMap
from cornerwise_core.spatial.grid import Grid


class Zones(NamedTuple):
    grid: Grid
    graded: Ints  # 0 to 100
    clearance: Floats | None  # m to the nearest forbidden cell, if there is one


def zones_on(grid: Grid, prior: OccupancyMap | None, mask: OccupancyMap | None) -> Zones:
    graded: Ints = np.zeros(grid.shape, np.int8)
    clearance = None
    if prior and (is_graded := (prior.cells > FREE) & (prior.cells < OCCUPIED)).any():
        graded = _resampled(np.where(is_graded, prior.cells, 0), prior.grid, grid)
    if mask:
        masked = _resampled(mask.cells, mask.grid, grid)
        graded = np.maximum(graded, masked)
        if (forbidden := masked >= OCCUPIED).any():
            clearance = distances_to(forbidden, grid.resolution, grid.resolution / 2)
    return Zones(grid, graded, clearance)


def _resampled(cells: Ints, source: Grid, target: Grid) -> Ints:
    if source == target:
        return cells.astype(np.int8)
    if source.resolution < target.resolution:  # or a thin line could fall between two samples
        cells = ndimage.maximum_filter(cells, int(np.ceil(target.resolution / source.resolution)))
    # Where the centres of cells [0, 0], [1, 0] and [0, 1] fall, as (row, column).
    first, *others = source.to_cells(target.to_world(np.array([[0.5, 0.5], [0.5, 1.5], [1.5, 0.5]])))[:, ::-1]
    matrix = (np.array(others) - first).T
    return ndimage.affine_transform(cells, matrix, first - 0.5, target.shape, np.int8, order=0, mode="grid-constant")
