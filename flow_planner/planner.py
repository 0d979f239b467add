"""The global planner: a smooth, timed route through one or more goals."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.config.manoeuvring import GoalCheckerParams
from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.costmap.layered import Costmap, LayeredCostmap
from cornerwise_core.costmap.params import CostmapParams
from cornerwise_core.errors import Code
from cornerwise_core.geometry import Floats, Ints, Pose, Twist, lengths
from cornerwise_core.io import size_limits
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.sensors.scan import Scan, ScanKind
from cornerwise_core.spatial.grid import Grid
from cornerwise_core.spatial.outline import half_width
from cornerwise_core.spatial.path import Path
from cornerwise_core.tracks import Tracks
from flow_planner.cost.bystanders import StayEstimator
from flow_planner.cost.cost_grid import CLEARANCE_TOLERANCE, MIN_CLEARANCE_CELLS, CostGrid
from flow_planner.cost.cost_map import CostMap
from flow_planner.cost.people_risk import add_kawano_risk, add_people
from flow_planner.cost.zone_exit import open_exit
from flow_planner.cost.zones import Zones, zones_on
from flow_planner.detours import quicker_plan
from flow_planner.leg import Leg
from flow_planner.manoeuvring.planner import ManoeuvrePlanner
from flow_planner.manoeuvring.poses import facing_along
from flow_planner.params import MAX_TOLERANCE, FlowParams, GradientParams, PlannerParams
from flow_planner.plan import Plan, Request, combined_risk
from flow_planner.route import Route, heading_of, plan_route
from flow_planner.trajectory.limits import TrajectoryLimits
from flow_planner.trajectory.spline import Motion
from flow_planner.trajectory.timing import TimingProblem
from flow_planner.validation import check_allowed, check_on_map, check_unmapped, checked_points, nudge_goal_off_wall

_AT_REST = Twist()
_MIN_WALL_REACH = 0.05  # m
_MAX_SCAN_AGE = 1.0  # s; an older scan no longer corrects the map
_PEOPLE_NEAR_DISTANCE = 3.0  # m; a robot that stands this close to someone may be waiting for them
_GOAL_SPARE_CELLS = 2  # added to the flow's tolerance where a manoeuvre can reach the goal itself


class GlobalPlanner:
    """Plans smooth, timed routes. Everything given to it is in the map frame and in SI units.

    `settings` holds the parameters; None gives the defaults. Set `people` and `blind_spots` to the latest perception
    results, and routes keep away from them. `costmap` holds the map and the sensed obstacles.
    """

    def __init__(self, settings: Settings | None = None) -> None:
        settings = settings or Settings()
        self._robot = settings[RobotParams]
        self._params = settings[PlannerParams]
        self._limits = TrajectoryLimits.of(settings)
        self._flow = settings[FlowParams]
        self._gradient = settings[GradientParams]
        self._costmap_params = settings[CostmapParams]
        self.costmap = LayeredCostmap(
            self._costmap_params, self._robot.shape, self._costmap_params.global_inflation_radius
        )
        self.people = Tracks()
        self.blind_spots = BlindSpots()
        self._stays = StayEstimator(self._params.expected_wait)
        self._prior: OccupancyMap | None = None
        self._mask: OccupancyMap | None = None
        self._zones: Zones | None = None
        self._previous_legs: list[Leg] = []
        self._manoeuvres = ManoeuvrePlanner(settings)
        self._ignores_heading = settings[GoalCheckerParams].yaw_goal_tolerance >= math.pi
        self._scans: dict[str, Scan] = {}

    def set_map(self, prior: OccupancyMap) -> None:
        """Use `prior` as the static map. Cells from 1 to 99 cost more to cross."""
        self.costmap.set_map(prior)
        self._prior = prior
        self._zones = None

    def set_keepout(self, mask: OccupancyMap) -> None:
        """Use a keep-out `mask`, on any grid. The robot stays off cells of 100; cells from 1 to 99 cost more."""
        self._mask = mask
        self._zones = None

    def observe(self, scan: Scan) -> None:
        """Mark and clear obstacles from `scan`, whose pose is in the map frame."""
        self.costmap.observe(scan, self.people)
        if scan.layer is not ScanKind.LOW:
            self._scans = {**self._scans, scan.source: scan}  # assigned once, because another thread may be planning

    def plan(
        self,
        start: Pose,
        goals: Sequence[Pose],
        time: float = 0.0,
        *,
        any_heading: bool = False,
        velocity: Twist = _AT_REST,
        arrive_in: float | None = None,
    ) -> Plan:
        """Plan from `start` through each of `goals` in order.

        `time` (s) is the present, on the clock of `people` and `blind_spots`. With `any_heading`, the robot does not
        turn at the last goal. The trajectory starts at `velocity` (m/s, rad/s). It comes to rest after `arrive_in`
        seconds, or as soon as it can if that is None.

        Raises NavigationError with Nav2's code if the start or a goal is invalid, if there is no route, or if
        `arrive_in` cannot be met.
        """
        return self.solve(
            self.request(start, goals, time, any_heading=any_heading, velocity=velocity, arrive_in=arrive_in)
        )

    def request(
        self,
        start: Pose,
        goals: Sequence[Pose],
        time: float,
        *,
        any_heading: bool = False,
        velocity: Twist = _AT_REST,
        arrive_in: float | None = None,
        method: str | None = None,
    ) -> Request:
        """The first half of `plan`: check its arguments, and take a snapshot of the costs for `solve`.

        `method` overrides `planner.method`. Raises NavigationError if the start, a goal or `velocity` is invalid, or if
        a map is expected and none has been set.
        """
        points = checked_points(start, goals, velocity)
        method = method or self._params.method
        if static := self.costmap.static:
            goals = [nudge_goal_off_wall(static, goal) for goal in goals]
            points[1:] = [goal.xy for goal in goals]
            check_on_map(static, points)
        costmap, risk, zones = self._layers(points, time, method, start)
        if zones.clearance is not None:
            check_allowed(zones.grid, zones.clearance, points[1:])
        request = Request(
            start,
            goals,
            costmap,
            risk,
            zones.graded,
            method,
            any_heading or self._ignores_heading,
            velocity,
            arrive_in,
            time,
            static.clearance if static else None,
            [scan for scan in self._scans.values() if abs(time - scan.time) <= _MAX_SCAN_AGE],
            bool((lengths(self.people.at(time).confirmed.states[:, :2] - start.xy) < _PEOPLE_NEAR_DISTANCE).any()),
        )
        bystanders = self._stays(self.people, time)
        is_person = bystanders.cover(costmap.points[1:])
        if self._params.expected_wait and is_person.any():
            without, _, _ = self._layers(points, time, method, start, costmap.points[1:][~is_person])
            return replace(request, waiting=(bystanders, without))
        return request

    def costs(self, around: Floats, time: float) -> tuple[Grid, Ints]:
        """The global costmap at `time` (s): its grid, and its cells on Nav2's scale.

        With no map it covers `around`, which is rows of x, y (m). Raises NavigationError if that area is too large, or
        if a map is expected and none has been set.
        """
        costmap, risk, zones = self._layers(around, time, self._params.method)
        return costmap.grid, self.costmap.costs(costmap, combined_risk(risk, zones.graded))

    def solve(self, request: Request) -> Plan:
        """The second half of `plan`: find the route for a `request`.

        Raises NavigationError if there is no route, or if the arrival time cannot be met.
        """
        if request.waiting is None:
            return self._solve(request)
        bystanders, without = request.waiting
        through = partial(self._solve, replace(request, costmap=without))
        stops = np.array([pose.xy for pose in (request.start, *request.goals)])
        return quicker_plan(partial(self._solve, request), through, bystanders, stops, self._robot)

    def _solve(self, request: Request) -> Plan:
        cost_map = self._cost_map(request)
        route = self._flow_route(request, cost_map)
        size_limits.PATH_LENGTH.check(Path(route.points).length, "the route", Code.NO_VALID_PATH)
        exact = None
        if len(self._robot.shape.corners) and request.method != "straight":
            route, exact = self._manoeuvres.fit(request, cost_map, route, partial(self._flow_route, request))
        self._previous_legs = route.legs
        yaw = None if request.any_heading else request.goals[-1].yaw
        problem = TimingProblem(
            Motion(request.start, request.velocity),
            route.stretches,
            yaw,
            self._limits,
            partial(self._is_clear, cost_map, request.start),
            exact.poses if exact else None,
            -self._robot.min_speed,
        )
        path = Path(route.points, heading_of(route.points[-2:], request.start.yaw) if yaw is None else yaw)
        path = exact.path() if exact else path
        lines = [line for leg in route.legs for line in leg.streamlines]
        plan = Plan(path, lines, problem, request.arrive_in, partial(cost_map.gaps, self._robot.shape))
        if request.arrive_in is not None:
            _ = plan.spline  # a time that cannot be met fails the plan
        return plan

    def _layers(
        self, around: Floats, time: float, method: str, start: Pose | None = None, hits: Floats | None = None
    ) -> tuple[Costmap, Floats, Zones]:
        """What is solid or forbidden, the risk from people seen and unseen, and the zones."""
        if not self.costmap.static:
            check_unmapped(self._costmap_params, around, self._params.unmapped_margin)
        costmap = self.costmap.combine(around, self._params.unmapped_margin, hits=hits)
        if self._zones is None or self._zones.grid != costmap.grid:
            self._zones = zones_on(costmap.grid, self._prior, self._mask)
        if (from_zones := self._zones.clearance) is not None:
            if start:
                from_zones = open_exit(costmap.grid, from_zones, costmap.clearance, start, self._robot)
            costmap = replace(costmap, clearance=np.minimum(costmap.clearance, from_zones))
        risk = self.blind_spots.known_at(time).risk(costmap.grid)
        people = self.people.walking_at(time)
        if method == "gradient":
            add_kawano_risk(risk, costmap.grid, people, self._gradient)
        else:
            add_people(risk, costmap.grid, people, self._params.people_horizon, self._robot.shape.inscribed)
        return costmap, risk, self._zones

    def _cost_map(self, request: Request) -> CostMap:
        params = self._params
        costmap = request.costmap
        resolution = float(request.costmap.grid.resolution)
        min_clearance = max(self._robot.shape.inscribed + self._robot.margin, MIN_CLEARANCE_CELLS * resolution)
        costs = CostGrid(
            costmap.clearance,
            request.risk,
            request.graded,
            resolution,
            min_clearance,
            max(costmap.reach - min_clearance, _MIN_WALL_REACH),
            params.wall_weight,
            params.risk_weight,
            params.graded_weight,
        )
        return CostMap(costmap.grid, costs, costmap.points[1:])

    def _flow_route(self, request: Request, cost_map: CostMap) -> Route:
        """For the largest disc that misses no gap which the outline could pass."""
        shape = self._robot.shape
        params = replace(self._params, method=request.method, squeeze=0.0)
        if request.walls is not None:
            params = replace(params, squeeze=min(self._params.squeeze, self._robot.margin))
            if len(shape.corners):
                extra = half_width(shape) - shape.inscribed
                cost_map = cost_map.with_clearance(cost_map.costs.min_clearance + extra)
                spare = extra + _GOAL_SPARE_CELLS * cost_map.costs.resolution
                params = replace(params, tolerance=min(params.tolerance + spare, MAX_TOLERANCE))
        return plan_route(cost_map, request.start, request.goals, self._previous_legs, params, self._flow)

    def _is_clear(self, cost_map: CostMap, start: Pose, points: Floats) -> bool:
        """A robot that starts too close to an obstacle may stay that close while it merges onto the route."""
        shape = self._robot.shape
        least = min(cost_map.costs.min_clearance, cost_map.clearance(start.xy[None])[0] - CLEARANCE_TOLERANCE)
        if cost_map.clearance(points).min() < least:
            return False
        if not len(shape.corners):
            return True
        gaps = cost_map.gaps(shape, np.vstack([start, facing_along(points, start.yaw)]))
        return bool(gaps.min() >= min(self._robot.margin, gaps[0] - CLEARANCE_TOLERANCE))
