"""A scenario's zones, as the masks of Nav2's costmap filters. A cell that a zone touches at all is in that zone."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Bools, Floats, ring_segments
from cornerwise_core.io import size_limits
from cornerwise_core.maps import OCCUPIED, OccupancyMap, draw_walls
from cornerwise_core.spatial.grid import Grid
from cornerwise_sim.scenarios.scenario import Scenario

_RESOLUTION = 0.05  # m
_MARGIN = 0.5  # m


class SpeedMask(NamedTuple):
    mask: OccupancyMap
    multiplier: float  # m/s for each unit of a cell; a cell of 0 has no limit


def keep_out_mask(scenario: Scenario) -> OccupancyMap | None:
    if not scenario.keep_out:
        return None
    return _paint([(corners, OCCUPIED) for corners in scenario.keep_out], f"{scenario.where}: keep_out")


def speed_mask(scenario: Scenario) -> SpeedMask | None:
    """Where zones overlap, the lower limit holds. Limits are rounded down."""
    if not scenario.speed_zones:
        return None
    zones = sorted(scenario.speed_zones, key=lambda zone: zone.max_speed, reverse=True)
    multiplier = zones[0].max_speed / OCCUPIED
    levels = [(zone.corners, math.floor(zone.max_speed / multiplier + 1e-9)) for zone in zones]
    return SpeedMask(_paint(levels, f"{scenario.where}: speed_zones"), multiplier)


def _paint(zones: Sequence[tuple[Floats, int]], where: str) -> OccupancyMap:
    """Each zone's corners and its cells' value. Later zones cover earlier ones."""
    grid = Grid.covering(np.vstack([corners for corners, _ in zones]), _MARGIN, _RESOLUTION)
    size_limits.MAP_CELLS.check(grid.size, f"{where}: their mask, {grid.describe()},")
    cells = np.zeros(grid.shape, np.int8)
    for corners, value in zones:
        outline = np.zeros_like(cells)
        draw_walls(grid, ring_segments(corners), outline)
        cells[(outline > 0) | _interior(grid, corners)] = value
    return OccupancyMap(grid, cells)


def _interior(grid: Grid, corners: Floats) -> Bools:
    """The cells whose centres are inside a polygon. Along a row, each side that is crossed turns inside to outside."""
    flips = np.zeros(grid.shape, bool)
    for x1, y1, x2, y2 in ring_segments(grid.to_cells(corners) - 0.5):
        rows = np.arange(math.ceil(min(y1, y2)), math.ceil(max(y1, y2)))
        flips[rows, np.ceil(x1 + (rows - y1) / (y2 - y1) * (x2 - x1)).astype(int)] ^= True
    return np.logical_xor.accumulate(flips, axis=1)
