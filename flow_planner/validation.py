"""Refuses a request that no search could meet, with Nav2's code for the cause. `points` are the start and the goals."""

from collections.abc import Sequence

import numpy as np

from cornerwise_core.costmap.params import CostmapParams
from cornerwise_core.costmap.static import StaticLayer
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Floats, Pose, Twist
from cornerwise_core.io import size_limits
from cornerwise_core.spatial.grid import Grid
from cornerwise_core.spatial.path import Path
from flow_planner.search.endpoints import describe
from flow_planner.trajectory.limits import is_plausible


def checked_points(start: Pose, goals: Sequence[Pose], velocity: Twist) -> Floats:
    if not goals:
        raise NavigationError(Code.NO_VIAPOINTS_GIVEN, "there is no goal to plan to")
    size_limits.WAYPOINTS.check(len(goals), "the list of goals", Code.NO_VALID_PATH)
    poses = np.array([start, *goals], float)
    if not np.isfinite(poses).all():
        raise NavigationError(Code.PLANNER_TF_ERROR, "the start or a goal is not finite")
    size_limits.MAGNITUDE.check(np.abs(poses[0]).max(), "the start", Code.START_OUTSIDE_MAP)
    size_limits.MAGNITUDE.check(np.abs(poses[1:]).max(), "a goal", Code.GOAL_OUTSIDE_MAP)
    if not is_plausible(velocity):
        cause = f"{velocity.speed:g} m/s and {velocity.turn_rate:g} rad/s is no robot's velocity; check the odometry"
        raise NavigationError(Code.PLANNER_TF_ERROR, cause)
    return np.ascontiguousarray(poses[:, :2])


def nudge_goal_off_wall(static: StaticLayer, goal: Pose) -> Pose:
    """Move a goal out of a corner cell of a slanting wall, which the grid draws as steps that stick out."""
    grid = static.grid
    position = static.grid.to_cells(goal.xy)
    outwards = np.where(position % 1 < 0.5, -1, 1)
    corner_cells = grid.to_world(np.floor(position) + 0.5 + outwards * [[0, 0], [1, 0], [0, 1], [1, 1]])
    is_solid = grid.lookup(static.clearance, corner_cells, outside=-1.0) < 0
    x, y = corner_cells[-1].tolist()
    return Pose(x, y, goal.yaw) if is_solid.tolist() == [True, False, False, False] else goal


def check_on_map(static: StaticLayer, points: Floats) -> None:
    _check_point(static, "start", points[0], Code.START_OUTSIDE_MAP, Code.START_OCCUPIED)
    for point in points[1:]:
        _check_point(static, "goal", point, Code.GOAL_OUTSIDE_MAP, Code.GOAL_OCCUPIED)
    _check_length(points)


def check_unmapped(params: CostmapParams, points: Floats, margin: float) -> None:
    if params.use_map:
        raise NavigationError(Code.PLANNER_TIMEOUT, "no map has arrived; set costmap.use_map to false to do without")
    subject = f"the goal {describe(points[-1])} is too far to plan to: the ground between"
    size_limits.MAP_CELLS.check(Grid.covering(points, margin, params.resolution).size, subject, Code.GOAL_OUTSIDE_MAP)
    _check_length(points)


def check_allowed(grid: Grid, clearance: Floats, goals: Floats) -> None:
    for goal in goals[grid.lookup(clearance, goals, outside=1.0) < 0]:
        raise NavigationError(Code.GOAL_OCCUPIED, f"the goal {describe(goal)} is in a keep-out zone")


def _check_point(static: StaticLayer, name: str, point: Floats, outside: Code, occupied: Code) -> None:
    cell = static.grid.cell_of(point)
    if cell is None:
        raise NavigationError(
            outside, f"the {name} {describe(point)} is off the map, which spans {static.grid.describe()}"
        )
    if static.clearance[cell] < 0:
        raise NavigationError(occupied, f"the {name} {describe(point)} is inside a wall or unknown space")


def _check_length(points: Floats) -> None:
    size_limits.PATH_LENGTH.check(Path(points).length, "the way through the goals", Code.NO_VALID_PATH)
