"""Speed zones, with the meaning that Nav2's SpeedFilter gives a mask."""

import math

import numpy as np

from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Floats
from cornerwise_core.maps import FREE, OccupancyMap
from cornerwise_core.spatial.path import Path

_BRAKING_FRACTION = 0.5  # of the robot's limit, so that slowing for a zone is gentle
_REACTION_TIME = 0.8  # s, on top of the base's delay; a smooth ride needs this long to settle at a limit
_FULL_PERCENTAGE = 100.0
_NUM_CELL_VALUES = 101


class SpeedZones:
    """A cell of 0 or unknown has no limit. Any other has `base + multiplier * cell`, where 0 again means no limit.

    The limit is in m/s, or a `percentage` of the robot's top speed. Raises InputError if one is out of range.
    """

    def __init__(
        self, mask: OccupancyMap, robot: RobotParams, base: float, multiplier: float, *, percentage: bool
    ) -> None:
        self._mask = mask
        self._robot = robot
        limits = base + multiplier * np.arange(_NUM_CELL_VALUES)
        highest = _FULL_PERCENTAGE if percentage else math.inf
        for value in np.unique(mask.cells[mask.cells > FREE]):
            if value >= _NUM_CELL_VALUES or not 0 <= limits[value] <= highest:
                unit = "a percentage from 0 to 100" if percentage else "0 m/s or more"
                raise InputError(f"a speed zone's cell of {value} gives {base + multiplier * value:g}; expected {unit}")
        self._limits = limits * robot.max_speed / _FULL_PERCENTAGE if percentage else limits
        self._limits[(limits <= 0) | (np.arange(_NUM_CELL_VALUES) == FREE)] = math.inf

    @property
    def lookahead(self) -> float:
        """Metres of the way ahead that can matter."""
        robot = self._robot
        braking_distance = robot.stopping_distance(robot.max_speed) / _BRAKING_FRACTION
        return braking_distance + robot.max_speed * (robot.command_delay + _REACTION_TIME) + robot.shape.circumscribed

    def limit_along(self, way: Floats) -> float:
        """The top speed at the first point of `way`, so that the robot's front enters each zone at its limit."""
        robot = self._robot
        grid = self._mask.grid
        path = Path(way)
        distances = np.append(np.arange(0, min(path.length, self.lookahead), grid.resolution / 2), path.length)
        columns, rows = np.floor(grid.to_cells(path.at(distances))).astype(int).T
        is_on_mask = (rows >= 0) & (rows < grid.shape[0]) & (columns >= 0) & (columns < grid.shape[1])
        limits = self._limits[np.maximum(self._mask.cells[rows[is_on_mask], columns[is_on_mask]], FREE)]
        decel = _BRAKING_FRACTION * robot.braking
        lag = decel * (robot.command_delay + _REACTION_TIME)
        to_zone = np.maximum(distances[is_on_mask] - robot.shape.circumscribed, 0.0)
        # The speed v for which v * reaction + (v² - limit²) / (2 decel) is the distance to the zone.
        speeds = np.sqrt(lag**2 + limits**2 + 2 * decel * to_zone) - lag
        return float(np.maximum(speeds, limits).min(initial=math.inf))
