"""The global planner: a smooth, timed route through one or more goals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.costmap.layered import Costmap, LayeredCostmap
from cornerwise_core.costmap.params import CostmapParams
from cornerwise_core.costmap.static import StaticLayer
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Floats, Pose
from cornerwise_core.grid import MAX_CELLS
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.params import Settings
from cornerwise_core.path import Path
from cornerwise_core.robot import RobotParams
from cornerwise_core.scan import Scan
from cornerwise_core.trace import Trace
from cornerwise_core.tracks import Tracks
from flow_planner.leg import Leg, describe, plan_leg
from flow_planner.params import PlannerParams
from flow_planner.terrain import Terrain, add_people
from flow_planner.timing import timed


@dataclass(frozen=True, eq=False)
class Plan:
    path: Path
    trajectory: Trace
    streamlines: list[Floats]


@dataclass(frozen=True, eq=False)
class Request:
    """All that one plan depends on, so that another thread can solve it while scans keep coming."""

    start: Pose
    goals: Sequence[Pose]
    costmap: Costmap
    risk: Floats
    any_heading: bool


class GlobalPlanner:
    """Everything given to it is in the map frame."""

    def __init__(self, settings: Settings | None = None) -> None:
        settings = settings or Settings()
        self._robot, self._params = settings[RobotParams], settings[PlannerParams]
        self._costmap_params = settings[CostmapParams]
        self.costmap = LayeredCostmap(
            self._costmap_params, self._robot.shape, self._costmap_params.global_inflation_radius
        )
        self.people, self.blind_spots = Tracks(), BlindSpots()
        self._last: list[Leg] = []

    def set_map(self, prior: OccupancyMap) -> None:
        self.costmap.set_map(prior)

    def observe(self, scan: Scan) -> None:
        self.costmap.observe(scan, self.people)

    def plan(self, start: Pose, goals: Sequence[Pose], time: float = 0.0, *, any_heading: bool = False) -> Plan:
        """Raises NavigationError. With `any_heading`, the robot does not turn at the last goal."""
        return self.solve(self.request(start, goals, time, any_heading=any_heading))

    def request(self, start: Pose, goals: Sequence[Pose], time: float, *, any_heading: bool = False) -> Request:
        if not goals:
            raise NavigationError(Code.NO_VIAPOINTS_GIVEN, "there is no goal to plan to")
        points = np.array([pose.xy for pose in (start, *goals)])
        if not np.isfinite([start, *goals]).all():
            raise NavigationError(Code.PLANNER_TF_ERROR, "the start or a goal is not finite")
        if static := self.costmap.static:
            _check_place(static, "start", points[0], Code.START_OUTSIDE_MAP, Code.START_OCCUPIED)
            for point in points[1:]:
                _check_place(static, "goal", point, Code.GOAL_OUTSIDE_MAP, Code.GOAL_OCCUPIED)
        elif self._costmap_params.use_map:
            raise NavigationError(
                Code.PLANNER_TIMEOUT, "no map has arrived; set costmap.use_map to false to do without"
            )
        elif (
            np.prod(np.ptp(points, axis=0) + 2 * self._params.unmapped_margin)
            > MAX_CELLS * self._costmap_params.resolution**2
        ):
            raise NavigationError(Code.GOAL_OUTSIDE_MAP, f"the goal {describe(points[-1])} is too far to plan to")
        costmap = self.costmap.combine(points, self._params.unmapped_margin)
        risk = self.blind_spots.known_at(time).risk(costmap.grid)
        add_people(
            risk, costmap.grid, self.people.walking_at(time), self._params.people_horizon, self._robot.shape.inscribed
        )
        return Request(start, goals, costmap, risk, any_heading)

    def solve(self, request: Request) -> Plan:
        params, costmap = self._params, request.costmap
        needed = self._robot.shape.inscribed + self._robot.margin
        terrain = Terrain(
            costmap.clearance,
            request.risk,
            float(costmap.grid.resolution),
            needed,
            max(costmap.reach - needed, 0.05),
            params.wall_weight,
            params.risk_weight,
        )
        legs: list[Leg] = []
        for goal in request.goals:
            last = next((leg for leg in self._last if np.allclose(leg.goal, goal.xy, rtol=0, atol=0.05)), None)
            legs.append(
                plan_leg(costmap, terrain, params, legs[-1].points[-1] if legs else request.start.xy, goal.xy, last)
            )
        self._last = legs

        yaw, routes = None if request.any_heading else request.goals[-1].yaw, [leg.points for leg in legs]
        trajectory = timed(request.start, routes, yaw, self._robot, params.max_sideways_accel)
        points = np.vstack([routes[0], *(route[1:] for route in routes[1:])])
        return Plan(
            Path(points, float(trajectory.yaws[-1])), trajectory, [line for leg in legs for line in leg.streamlines]
        )


def warm_up() -> None:
    """Load or compile every kernel, so that no real request waits for one."""
    planner = GlobalPlanner(Settings(overrides={"costmap.use_map": False, "planner.unmapped_margin": 1}))
    planner.observe(Scan.example())
    for _ in range(2):
        planner.plan(Pose(), [Pose(2.0, 0.0, 1.0)])


def _check_place(static: StaticLayer, name: str, point: Floats, outside: Code, occupied: Code) -> None:
    cell = static.grid.cell_of(point)
    if cell is None:
        raise NavigationError(
            outside, f"the {name} {describe(point)} is off the map, which spans {static.grid.describe()}"
        )
    if static.clearance[cell] < 0:
        raise NavigationError(occupied, f"the {name} {describe(point)} is inside a wall or unknown space")
