"""Keep-out zones as obstacles that no sensor can clear."""

import math

import numpy as np
from scipy import ndimage

from cornerwise_core.config.robot import RobotParams
from cornerwise_core.geometry import Bools, Floats, Pose
from cornerwise_core.maps import OCCUPIED, OccupancyMap
from cornerwise_core.spatial.footprint import Footprint
from cornerwise_core.spatial.grid import Grid

_MAX_POINT_SPACING = 0.05  # m along a zone's edge; with `robot.margin`, no corner of the robot fits between two points
_CIRCLE_POINTS = 48
_NEIGHBOURS = np.ones((3, 3), bool)


def outline_points(shape: Footprint, pose: Pose) -> Floats:
    """Points along the robot's outline."""
    if len(shape.corners):
        return pose.apply(shape.probes)
    angles = np.linspace(0, math.tau, _CIRCLE_POINTS, endpoint=False)
    return pose.xy + shape.circumscribed * np.column_stack([np.cos(angles), np.sin(angles)])


class KeepoutZones:
    """The cells of 100 in a mask. Everything is in the mask's frame.

    A robot that overlaps a zone, as after relocalisation, must be able to leave. So that zone shrinks to the depth that
    the outline has reached, and grows back as the robot moves out. Its ridge always stays, or a thin zone would vanish.
    A zone that holds the robot's centre does not hold it at all: the global planner gives the shortest way out.
    """

    def __init__(self, mask: OccupancyMap, robot: RobotParams) -> None:
        self._grid = mask.grid
        self._forbidden = mask.cells >= OCCUPIED
        self._robot = robot
        self._allowed_depth = math.inf  # m; it only falls while the robot overlaps a zone

    def contains(self, point: Floats) -> bool:
        cell = self._grid.cell_of(point)
        return cell is not None and bool(self._forbidden[cell])

    def edge_points(self, pose: Pose, radius: float) -> Floats:
        """Points on the edges of the zones, out to at least `radius` metres from the robot at `pose`."""
        grid, forbidden = self._window(pose.xy, radius)
        if not forbidden.any():
            self._allowed_depth = math.inf
            return np.empty((0, 2))
        forbidden = self._without_overlap(grid, forbidden, pose)
        corners = sum(forbidden[:, 1:][part].astype(int) + forbidden[:, :-1][part] for part in (np.s_[1:], np.s_[:-1]))
        rows, columns = np.nonzero(np.asarray(corners) % 4)  # of the four cells at a corner, some are forbidden
        return grid.to_world(np.column_stack([columns, rows]) + 1.0)

    def _without_overlap(self, grid: Grid, forbidden: Bools, pose: Pose) -> Bools:
        """What is left of the zones when those that the robot overlaps have made way."""
        points = np.vstack([pose.xy, outline_points(self._robot.shape, pose)])
        columns, rows = np.clip(grid.to_cells(points), 0, np.array(grid.shape[::-1]) - 1).astype(int).T
        if not forbidden[rows, columns].any():
            self._allowed_depth = math.inf
            return forbidden
        zones, _ = ndimage.label(forbidden, _NEIGHBOURS)
        forbidden = forbidden & (zones != zones[rows[0], columns[0]])  # the zone that holds the centre, if any
        is_touching = forbidden[rows, columns]
        if not is_touching.any():
            self._allowed_depth = math.inf
            return forbidden
        depths = ndimage.distance_transform_edt(forbidden) * grid.resolution
        depth = depths[rows, columns].max()
        slack = self._robot.margin + grid.resolution
        self._allowed_depth = max(min(self._allowed_depth, depth + slack), depth)
        is_touched = np.isin(zones, zones[rows, columns][is_touching])
        is_ridge = depths >= ndimage.maximum_filter(depths, footprint=_NEIGHBOURS)
        remaining: Bools = forbidden & (~is_touched | is_ridge | (depths > self._allowed_depth))
        return remaining

    def _window(self, centre: Floats, radius: float) -> tuple[Grid, Bools]:
        """The mask round a point, on cells that are small enough. Beyond the mask nothing is forbidden."""
        grid = self._grid
        split = math.ceil(grid.resolution / _MAX_POINT_SPACING - 1e-6)
        half = math.ceil(radius / grid.resolution) + 1
        first = np.floor(grid.to_cells(centre)).astype(int) - half
        columns, rows = (start + np.arange((2 * half + 1) * split) // split for start in first)
        has_row = (rows >= 0) & (rows < grid.shape[0])
        has_column = (columns >= 0) & (columns < grid.shape[1])
        forbidden = np.zeros((len(rows), len(columns)), bool)
        forbidden[np.ix_(has_row, has_column)] = self._forbidden[np.ix_(rows[has_row], columns[has_column])]
        origin = grid.origin.compose(Pose(*(first * grid.resolution).tolist()))
        return Grid(origin, grid.resolution / split, (len(rows), len(columns))), forbidden
