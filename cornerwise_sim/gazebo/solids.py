"""The walls and map cells of a scenario, as SDF boxes."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Bools, Floats, Pose
from cornerwise_core.maps import FREE, OccupancyMap
from cornerwise_sim.scenarios.scenario import Scenario

WALL_HEIGHT = 2.0  # m
WALL_THICKNESS = 0.02  # m; a scenario's walls have no thickness, so this must take little from its gaps


class Box(NamedTuple):
    centre: Pose
    length: float
    width: float


def wall_boxes(scenario: Scenario) -> list[Box]:
    boxes = [_along(*wall) for wall in scenario.walls.tolist()]
    return boxes + (_solid_cells(scenario.map) if scenario.map else [])


def glass_boxes(scenario: Scenario) -> list[Box]:
    return [_along(*pane) for pane in scenario.glass.tolist()]


def _along(x1: float, y1: float, x2: float, y2: float) -> Box:
    centre = Pose((x1 + x2) / 2, (y1 + y2) / 2, math.atan2(y2 - y1, x2 - x1))
    return Box(centre, math.hypot(x2 - x1, y2 - y1) + WALL_THICKNESS, WALL_THICKNESS)  # longer, to close corners


def _solid_cells(prior: OccupancyMap) -> list[Box]:
    grid = prior.grid
    corners = _rectangles(prior.cells != FREE)
    centres = grid.to_world(corners.mean(axis=1))
    sizes = (corners[:, 1] - corners[:, 0]) * grid.resolution
    return [Box(Pose(x, y, grid.origin.yaw), *size) for x, y, *size in np.hstack([centres, sizes]).tolist()]


def _rectangles(solid: Bools) -> Floats:
    """Opposite corners, as (column, row). Each run of cells in a row grows for as long as the next rows repeat it."""
    growing: dict[tuple[int, int], int] = {}
    done = []
    for row, cells in enumerate(np.pad(solid, ((0, 1), (1, 1)))):
        edges = np.flatnonzero(np.diff(cells)).tolist()
        runs = {run: growing.pop(run, row) for run in zip(edges[::2], edges[1::2], strict=True)}
        done += [(left, bottom, right, row) for (left, right), bottom in growing.items()]
        growing = runs
    return np.array(done, float).reshape(-1, 2, 2)
