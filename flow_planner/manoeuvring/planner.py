"""Turns the flow's route into one that a robot with corners can drive."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cornerwise_core.config.manoeuvring import GoalCheckerParams, ManoeuvreParams
from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import NavigationError
from cornerwise_core.geometry import Pose, wrap
from cornerwise_core.spatial.path import Path
from flow_planner.cost.cost_map import CostMap
from flow_planner.manoeuvring import ends
from flow_planner.manoeuvring.commitment import Commitment
from flow_planner.manoeuvring.connect import Searcher
from flow_planner.manoeuvring.ends import Goal
from flow_planner.manoeuvring.poses import PoseRoute
from flow_planner.manoeuvring.repair import LegRepair, NoFitError
from flow_planner.manoeuvring.window import Surroundings, Window
from flow_planner.params import PlannerParams
from flow_planner.plan import Request
from flow_planner.route import Route
from flow_planner.search.endpoints import describe

_BUDGET = 120_000  # nodes expanded for one plan, and as many again with the margin squeezed
_MAX_ROUTES = 6  # tried in turn, each without the passage at which the last failed
_LEAVING_DISTANCE = 4.0  # m; a robot that can drive this far from a goal is not trapped there
_ALL_ROUND = 0.99 * math.tau  # rad that the sensors must cover together


class ManoeuvrePlanner:
    def __init__(self, settings: Settings) -> None:
        self._robot = settings[RobotParams]
        self._params = settings[PlannerParams]
        self._tolerances = settings[GoalCheckerParams]
        self._may_crawl = settings[ManoeuvreParams].crawl_speed > 0
        self._commitment = Commitment()

    def fit(
        self, request: Request, cost_map: CostMap, route: Route, reroute: Callable[[CostMap], Route]
    ) -> tuple[Route, PoseRoute | None]:
        """The flow's route, which `reroute` may have had to change, and its poses if it needed a manoeuvre.

        Raises NavigationError, and names the place, if the outline cannot make the trip.
        """
        robot = self._robot
        surroundings = Surroundings(
            request.costmap, request.walls, request.scans, request.start, robot.shape, robot.margin
        )
        is_stalled = self._commitment.is_stalled(request)
        length = Path(route.points).length
        if not is_stalled and (kept := self._commitment.kept(request, cost_map, surroundings, length)):
            return route, kept
        self._commitment.drop()
        # Without a map, most of the route is a guess. So the local planner has its turn first.
        if request.walls is None and not is_stalled:
            return route, None
        refusals = []
        for squeeze in sorted({0.0, min(self._params.squeeze, robot.margin)}):
            squeezed = replace(surroundings, squeeze=squeeze)
            try:
                route, poses = self._fit(request, cost_map, squeezed, route, reroute, is_stalled)
            except NoFitError as error:
                if request.walls is None:
                    return route, None
                refusals.append(error)
            else:
                self._commitment.keep(request, poses, squeeze, length)
                return route, poses
        raise NavigationError(refusals[0].code, refusals[0].message)

    def _fit(
        self,
        request: Request,
        cost_map: CostMap,
        surroundings: Surroundings,
        route: Route,
        reroute: Callable[[CostMap], Route],
        is_stalled: bool,
    ) -> tuple[Route, PoseRoute | None]:
        searcher = Searcher(self._robot.shape.inscribed, self._can_reverse(request), _BUDGET)
        open_map = cost_map
        refusals: list[NoFitError] = []
        while True:
            try:
                return route, self._repaired(request, cost_map, surroundings, route, searcher, is_stalled)
            except NoFitError as error:
                refusals.append(error)
                if error.passage is None or len(refusals) == _MAX_ROUTES or searcher.budget <= 0:
                    raise refusals[0] from None
                open_map = open_map.shut_at(error.passage)
            try:
                route = reroute(open_map)
            except NavigationError:
                raise refusals[0] from None

    def _repaired(
        self,
        request: Request,
        cost_map: CostMap,
        surroundings: Surroundings,
        route: Route,
        searcher: Searcher,
        is_stalled: bool,
    ) -> PoseRoute | None:
        """Each leg is repaired alone, so that no manoeuvre cuts out a waypoint."""
        start = request.start
        parts: list[PoseRoute] = []
        all_fit = True
        for leg in route.legs:
            yaw = request.goals[-1].yaw if leg is route.legs[-1] and not request.any_heading else None
            goal = Goal(leg.goal, yaw, self._params.tolerance)
            points = np.vstack([start.xy, leg.points[1:]])
            is_moved = math.dist(start.xy, leg.points[0]) > 1e-6
            repair = LegRepair(cost_map, surroundings, start, points, goal, (is_stalled and not parts) or is_moved)
            if not repair.fits and self._is_at_goal(request):
                return PoseRoute.of(np.array([[*leg.goal, start.yaw if yaw is None else yaw]]), is_manoeuvre=False)
            all_fit &= repair.fits
            parts.append(repair.repaired(searcher))
            start = Pose(*parts[-1].poses[-1].tolist())
        if not searcher.can_reverse:
            _check_can_leave(surroundings, start, searcher)
        return None if all_fit else PoseRoute.joined(parts)

    def _is_at_goal(self, request: Request) -> bool:
        """A manoeuvre for the last few millimetres would only take the robot away again."""
        goal, *later = request.goals
        faces = request.any_heading or abs(wrap(goal.yaw - request.start.yaw)) <= self._tolerances.yaw_goal_tolerance
        return not later and faces and goal.distance_to(request.start) <= self._tolerances.xy_goal_tolerance

    def _can_reverse(self, request: Request) -> bool:
        in_view = sum(scan.increment * len(scan.ranges) for scan in request.scans)
        return self._robot.min_speed < 0 and (self._may_crawl or in_view >= _ALL_ROUND)


def _check_can_leave(surroundings: Surroundings, goal: Pose, searcher: Searcher) -> None:
    """A robot that can reverse can always leave the way that it came. Any other needs a way out forwards."""
    reach = _LEAVING_DISTANCE + 2 * surroundings.footprint.circumscribed
    window = Window(surroundings, goal.xy[None], reach)
    here = ends.turned(window, np.array(goal))
    if len(here.turns) and np.ptp(here.turns) >= math.pi:
        return
    if not searcher.connect(window, here, ends.open_ground(window, goal.xy, _LEAVING_DISTANCE), from_the_end=False):
        cause = "robot.min_speed or manoeuvre.crawl_speed forbids that"
        raise NoFitError(f"the robot could leave the goal {describe(goal.xy)} only in reverse, and {cause}")
