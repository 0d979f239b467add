"""Maps for the global planner, and measures of its routes that owe nothing to it."""

import numpy as np
from scipy.spatial import cKDTree

from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Pose
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.spatial.grid import Grid
from flow_planner import GlobalPlanner

RADIUS = 0.178
MARGIN = 0.025


def blocks(*boxes, size=(8, 4), resolution=0.05, border=100):
    """A room with boxes (left, bottom, right, top) in it. A fifth number is the value of the box's cells."""
    cells = np.zeros((round(size[1] / resolution), round(size[0] / resolution)), np.int8)
    cells[[0, -1]] = cells[:, [0, -1]] = border
    for box in boxes:
        left, bottom, right, top = (round(edge / resolution) for edge in box[:4])
        cells[bottom:top, left:right] = box[4] if len(box) > 4 else 100
    return OccupancyMap(Grid(Pose(), resolution, cells.shape), cells)


def clutter(rng, resolution=0.05):
    corners = rng.uniform(0, 6, (25, 2))
    sizes = rng.choice([0.1, 0.1, 0.3, 1.0, 2.0], (25, 2))
    return blocks(*np.hstack([corners, corners + sizes]), size=(6, 6), resolution=resolution)


def planner_on(prior, preset="default", **overrides):
    """Overrides are spelt with `__` for the dot."""
    planner = GlobalPlanner(Settings(preset, {name.replace("__", "."): value for name, value in overrides.items()}))
    planner.set_map(prior)
    return planner


def wall_distances(prior, points):
    """From each point to the nearest solid cell, taken as a square."""
    rows, columns = np.nonzero(prior.cells == 100)
    size = prior.grid.resolution
    centres = (np.column_stack([columns, rows]) + 0.5) * size
    near = centres[cKDTree(centres).query(points, k=8)[1]]
    return np.linalg.norm(np.maximum(np.abs(points[:, None] - near) - size / 2, 0), axis=2).min(axis=1)


def y_at(path, x):
    return path.points[np.argmin(np.abs(path.points[:, 0] - x)), 1]
