"""A finer map of the place where a manoeuvre is needed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cornerwise_core.costmap import inflation
from cornerwise_core.costmap.distance import distances_to
from cornerwise_core.costmap.layered import Costmap
from cornerwise_core.geometry import Bools, Floats, Ints, Pose, lengths
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.spatial.footprint import Footprint
from cornerwise_core.spatial.grid import Grid
from cornerwise_core.spatial.outline import gaps_to_points, half_width
from flow_planner.manoeuvring.sweep import AMPLE_GAP, Field, measure

LEAST_GAP = 0.012  # m; the window cannot tell a smaller gap from contact
_RESOLUTION = 0.026  # m, at most
_MAX_POINTS = 4_000_000  # a larger window keeps the map's own resolution
_WALL_ERROR = 0.1  # m between a wall of the map and a hit on it, within which the hit is believed
_TAIL_SWING = 0.012  # m of its gap that a robot may give up to turn away from something beside it
_LEAST_START_GAP = 0.003  # m


@dataclass(frozen=True, eq=False)
class Surroundings:
    """All that the outline must keep clear of. `costmap` also holds the keep-out zones."""

    costmap: Costmap
    walls: Floats | None  # the clearance from the map alone
    scans: Sequence[Scan]  # the latest of each sensor
    start: Pose
    footprint: Footprint
    margin: float  # m
    squeeze: float = 0.0  # m of the margin that is given up to the map's walls


class Fit(NamedTuple):
    """For each pose of a line."""

    gaps: Floats  # m, up to AMPLE_GAP
    spare: Floats  # m beyond the margin
    costs: Floats  # from the first pose


class Window:
    """Its points lie on the corners and sides of the map's cells, so distances to those cells are exact.

    A map rounds walls out to whole cells, and localisation shifts them. So where the latest scans show a wall, their
    hits replace the map, and the planner sees what the controller will see.

    Attributes:
        start_overlap: How far (m) the map's walls reach into the outline at the start.
    """

    def __init__(self, surroundings: Surroundings, around: Floats, reach: float) -> None:
        """It reaches `reach` (m) past the points `around`."""
        coarse = surroundings.costmap.grid
        cells = coarse.to_cells(around)
        left, bottom = np.maximum(cells.min(axis=0) - reach / coarse.resolution, 0).astype(int)
        right, top = np.ceil(cells.max(axis=0) + reach / coarse.resolution).astype(int)
        part = np.s_[bottom:top, left:right]
        is_solid = surroundings.costmap.clearance[part] < 0
        is_wall = np.zeros_like(is_solid) if surroundings.walls is None else surroundings.walls[part] < 0
        split = min(math.ceil(coarse.resolution / _RESOLUTION), max(math.isqrt(_MAX_POINTS // is_solid.size), 1))
        step = coarse.resolution / split
        walls = _lattice(is_wall, split)
        self.origin = coarse.origin.compose(Pose(left * coarse.resolution, bottom * coarse.resolution))
        self._grid = Grid(self.origin.compose(Pose(-step / 2, -step / 2)), step, (walls.shape[0], walls.shape[1]))
        hits = [self._correct(walls, scan, surroundings) for scan in surroundings.scans]
        if (is_zone := is_solid & ~is_wall).any():
            walls |= _lattice(is_zone, split)
        self.field = self._field(walls, np.vstack([surroundings.costmap.points[1:], *hits]), surroundings)

    def to_local(self, poses: Floats) -> Floats:
        return _moved(poses, self.origin.inverse())

    def to_world(self, poses: Floats) -> Floats:
        return _moved(poses, self.origin)

    def fit(self, poses: Floats) -> Fit:
        """`poses` are in the map frame."""
        return Fit(*measure(self.field, self.to_local(poses)))

    def _correct(self, walls: Bools, scan: Scan, surroundings: Surroundings) -> Floats:
        """Free the parts of `walls` that stick out in front of the scan's hits. Returns the hits on walls."""
        if surroundings.walls is None:
            return np.empty((0, 2))
        scan = scan.denoised()
        hits = scan.points[surroundings.costmap.grid.lookup(surroundings.walls, scan.points, np.inf) < _WALL_ERROR]
        to_hits = np.full(walls.shape, np.inf, np.float32)
        self._spread(hits, _WALL_ERROR, to_hits)
        rows, columns = np.nonzero(walls & (to_hits < _WALL_ERROR))
        walls[rows, columns] = ~scan.sees_past(self._points(rows, columns), -self._grid.resolution)
        return hits

    def _field(self, solid: Bools, points: Floats, surroundings: Surroundings) -> Field:
        shape = surroundings.footprint
        start = surroundings.start
        step = self._grid.resolution
        into_start = start.inverse()
        # Nothing solid is where the robot stands. With sensors to check the way, nothing is within its margin either.
        near, _ = self._grid.window(start.xy, shape.circumscribed + surroundings.margin + step)
        rows, columns = np.nonzero(solid[near])
        rows += near[0].start
        columns += near[1].start
        free = surroundings.margin if surroundings.scans else _LEAST_START_GAP
        gaps = _gaps(shape, into_start.apply(self._points(rows, columns)))
        self.start_overlap = -float(gaps.min(initial=0.0))
        solid[rows, columns] = gaps > free
        solid[[0, -1]] = solid[:, [0, -1]] = True
        is_outside = lengths(points - start.xy) > shape.circumscribed + LEAST_GAP
        is_outside[~is_outside] = _gaps(shape, into_start.apply(points[~is_outside])) > _LEAST_START_GAP
        margin = max(surroundings.margin - surroundings.squeeze, LEAST_GAP)
        given_up = max(surroundings.margin - margin, 0.0)
        clearance = distances_to(solid, step, less=-given_up)
        self._spread(points[is_outside], shape.circumscribed + AMPLE_GAP + given_up, clearance)
        clearance -= given_up
        place = self.to_local(np.array([start]))
        x, y = place[0, :2].tolist()
        field = Field(clearance, step, shape.sides, shape.circumscribed, half_width(shape), margin, (x, y), margin)
        gap = float(measure(field, place)[0, 0])
        if gap <= 0:  # the start is outside the window
            return field
        return field._replace(start_margin=min(margin, max(gap - _TAIL_SWING, margin / 2), gap - 1e-4))

    def _points(self, rows: Ints, columns: Ints) -> Floats:
        return self._grid.to_world(np.column_stack([columns, rows]) + 0.5)

    def _spread(self, points: Floats, reach: float, clearance: Floats) -> None:
        owners = np.zeros(clearance.shape, np.int32)
        inflation.spread(self._grid.to_cells(points), reach, self._grid.resolution, clearance, owners)


def _lattice(cells: Bools, split: int) -> Bools:
    """The points, `split` to the side of a cell, that lie in or on a solid cell."""
    solid = np.pad(cells.repeat(split, axis=1).repeat(split, axis=0), (0, 1))
    solid[1:] |= solid[:-1].copy()
    solid[:, 1:] |= solid[:, :-1].copy()
    return solid


def _gaps(footprint: Footprint, points: Floats) -> Floats:
    """From the outline to each of `points`, in the robot's frame."""
    return gaps_to_points(footprint, np.column_stack([-points, np.zeros(len(points))]), np.zeros((1, 2)))


def _moved(poses: Floats, transform: Pose) -> Floats:
    """Any columns after the yaw are kept."""
    return np.column_stack([transform.apply(poses[:, :2]), poses[:, 2] + transform.yaw, poses[:, 3:]])
