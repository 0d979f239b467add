"""Opens the shortest way out of a keep-out zone, for a robot that is found inside one."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from cornerwise_core.config.robot import RobotParams
from cornerwise_core.costmap.distance import distances_to
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Bools, Floats, Pose
from cornerwise_core.spatial.grid import Grid
from cornerwise_core.zones.keepout import outline_points
from flow_planner.search.endpoints import describe

_FIRST_SEARCH_RADIUS = 3.0  # m; it doubles until a way is found
_SPARE_CELLS = 2  # round the robot's outline, so that the way stays open on the grid
_NEIGHBOURS = ((0, 1), (1, 0), (1, 1), (1, -1))  # steps in rows and columns


def open_exit(grid: Grid, zone_clearance: Floats, clearance: Floats, start: Pose, robot: RobotParams) -> Floats:
    """The clearance from the zones, without the part that the robot at `start` needs to leave them.

    `clearance` is that from real obstacles. Raises NavigationError if those close every way out.
    """
    outline = np.vstack([start.xy, outline_points(robot.shape, start)])
    is_inside = grid.lookup(zone_clearance, outline, outside=1.0) < 0
    if not is_inside.any():
        return zone_clearance
    spare = robot.margin + _SPARE_CELLS * grid.resolution
    if is_inside[0]:
        needed = _shortest_exit(grid, zone_clearance, clearance, start, robot)
        spare += robot.shape.circumscribed
    else:
        needed = np.linspace(start.xy, outline, math.ceil(robot.shape.circumscribed / grid.resolution) + 1)
    forbidden = zone_clearance < 0
    for point in needed.reshape(-1, 2):
        cells, distances = grid.window(point, spare)
        forbidden[cells] &= distances > spare
    return distances_to(forbidden, grid.resolution, grid.resolution / 2)


def _shortest_exit(grid: Grid, zone_clearance: Floats, clearance: Floats, start: Pose, robot: RobotParams) -> Floats:
    """The cell centres on the shortest way to where the robot can turn round outside the zones."""
    radius = _FIRST_SEARCH_RADIUS
    while True:
        cells, from_start = grid.window(start.xy, radius)
        first = int(from_start.argmin())
        is_passable = clearance[cells] >= min(robot.shape.inscribed, float(clearance[cells].flat[first]))
        costs, previous = csgraph.dijkstra(_graph(is_passable), False, first, return_predecessors=True)
        costs[zone_clearance[cells].ravel() < robot.shape.circumscribed + robot.margin] = math.inf
        way = [int(costs.argmin())]
        is_whole_grid = from_start.size == grid.size
        if costs[way[0]] * grid.resolution <= radius or (is_whole_grid and math.isfinite(costs[way[0]])):
            while way[-1] != first:
                way.append(int(previous[way[-1]]))
            rows, columns = np.unravel_index(way, from_start.shape)
            return grid.to_world(np.column_stack([columns + cells[1].start, rows + cells[0].start]) + 0.5)
        if is_whole_grid:
            cause = f"the start {describe(start.xy)} is in a keep-out zone, and there is no way out"
            raise NavigationError(Code.START_OCCUPIED, cause)
        radius *= 2


def _graph(is_passable: Bools) -> sparse.csr_array:
    """Each passable cell joined to its passable neighbours."""
    rows, columns = np.nonzero(is_passable)
    padded = np.pad(is_passable, 1)
    width = is_passable.shape[1]
    sources = []
    targets = []
    weights = []
    for down, across in _NEIGHBOURS:
        joined = (rows * width + columns)[padded[rows + down + 1, columns + across + 1]]
        sources.append(joined)
        targets.append(joined + down * width + across)
        weights.append(np.full(len(joined), math.hypot(down, across)))
    edges = np.concatenate(sources).astype(np.int32), np.concatenate(targets).astype(np.int32)
    return sparse.csr_array((np.concatenate(weights), edges), shape=(is_passable.size, is_passable.size))
