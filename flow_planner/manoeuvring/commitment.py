"""Keeps a route with manoeuvres from one plan to the next. A new search could undo a manoeuvre that is half done."""

from dataclasses import dataclass, replace

import numpy as np

from cornerwise_core.geometry import Pose
from cornerwise_core.spatial.path import Path
from cornerwise_core.spatial.segments import pose_distances, segments
from flow_planner.cost.cost_map import CostMap
from flow_planner.manoeuvring.poses import PoseRoute
from flow_planner.manoeuvring.repair import outline_gaps
from flow_planner.manoeuvring.window import Surroundings, Window
from flow_planner.plan import Request

_HEADING_RADIUS = 0.4  # m of distance that a radian of heading counts as
_STALL_DISTANCE = 0.02  # m that the robot must move ...
_STALL_TIME = 0.9  # ... in this many seconds
_SAME_GOAL_DISTANCE = 0.02  # m
_MANOEUVRE_TOLERANCE = 0.13  # m that the robot may be off a manoeuvre
_ROUTE_TOLERANCE = 0.4  # m that it may be off the rest of the route
_GAP_TOLERANCE = 0.012  # m of the margin that noise may take
_SHORTCUT = 2.0  # m that a way that has just opened must save
_WINDOW_GAP = 50  # poses with room between two tight places, beyond which each gets its own window


@dataclass(frozen=True)
class _Kept:
    route: PoseRoute
    goal: Pose
    num_goals: int
    any_heading: bool
    squeeze: float  # m
    detour: float  # m by which it was longer than the flow's route


class Commitment:
    def __init__(self) -> None:
        self._kept: _Kept | None = None
        self._last_moved: tuple[float, Pose, Pose] | None = None

    def is_stalled(self, request: Request) -> bool:
        """Whether the robot has stood still on the way to this goal, with nobody near to wait for."""
        goal = request.goals[-1]
        if self._last_moved and not request.has_people_near:
            time, pose, old_goal = self._last_moved
            if _is_near(pose, request.start, _STALL_DISTANCE) and _is_near(old_goal, goal, _SAME_GOAL_DISTANCE):
                return abs(request.time - time) > _STALL_TIME
        self._last_moved = request.time, request.start, goal
        return False

    def keep(self, request: Request, route: PoseRoute | None, squeeze: float, flow_length: float) -> None:
        if route:
            detour = Path(route.poses[:, :2]).length - flow_length
            self._kept = _Kept(route, request.goals[-1], len(request.goals), request.any_heading, squeeze, detour)

    def drop(self) -> None:
        self._kept = None

    def kept(
        self, request: Request, cost_map: CostMap, surroundings: Surroundings, flow_length: float
    ) -> PoseRoute | None:
        """The rest of the last route, if the robot is still on it, it still fits, and it has a manoeuvre to come."""
        kept = self._kept
        if kept is None or not _is_near(kept.goal, request.goals[-1], _SAME_GOAL_DISTANCE):
            return None
        if len(request.goals) > kept.num_goals or request.any_heading != kept.any_heading:
            return None
        rest = _rest_of(kept.route, request.start)
        if rest is None or not rest.is_manoeuvre[1:].any():
            return None
        if Path(rest.poses[:, :2]).length > flow_length + max(kept.detour, 0) + _SHORTCUT:
            return None
        if not _still_fits(rest, cost_map, replace(surroundings, squeeze=kept.squeeze)):
            return None
        self._kept = replace(kept, route=rest)
        return rest


def _is_near(pose: Pose, other: Pose, distance: float) -> bool:
    return bool(pose_distances(np.array([pose]), np.array(other), _HEADING_RADIUS)[0] <= distance)


def _rest_of(route: PoseRoute, robot: Pose) -> PoseRoute | None:
    """From the earliest segment that the robot is on. Near a cusp, the controller knows which side it is on."""
    offsets = pose_distances(route.poses, np.array(robot), _HEADING_RADIUS)
    is_on = offsets <= np.where(route.is_manoeuvre, _MANOEUVRE_TOLERANCE, _ROUTE_TOLERANCE)
    for _, first, last in segments(route.poses):
        if is_on[first : last + 1].any():
            return route.after(min(first + int(offsets[first : last + 1].argmin()), last - 1))
    return None


def _still_fits(route: PoseRoute, cost_map: CostMap, surroundings: Surroundings) -> bool:
    is_tight = outline_gaps(cost_map, surroundings, route.poses) < 0
    if (is_tight & ~route.is_manoeuvre).any():
        return False
    rows = np.flatnonzero(is_tight)
    reach = surroundings.footprint.circumscribed + 2 * _ROUTE_TOLERANCE
    for poses in np.split(route.poses[rows], np.flatnonzero(np.diff(rows) > _WINDOW_GAP) + 1):
        if len(poses) and Window(surroundings, poses[:, :2], reach).fit(poses).spare.min() < -_GAP_TOLERANCE:
            return False
    return True
