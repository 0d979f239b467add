"""Every parameter of the stack, and what a scenario tells it."""

import math
from typing import Any

from blind_spot_costmap.params import BlindSpotParams, DepthParams
from cornerwise.navigator.params import FollowingParams, NavigatorParams
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.config.params import PRESETS, Group, Settings, Spec
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.costmap.params import CostmapParams
from cornerwise_core.errors import InputError, suggest
from cornerwise_core.safety.params import SafetyParams
from cornerwise_sim.params import SimNodeParams, SimParams
from cornerwise_sim.rough import SeatParams
from cornerwise_sim.scenarios.scenario import Scenario, WallLap
from cornerwise_sim.sensors.sonar import SonarParams
from dwv_planner import params as local
from dwv_planner.stock_params import StockParams
from flow_planner import params as routes
from flow_planner.comfort.params import RideParams, WheelParams
from flow_planner.tracking.params import TrackingParams
from people_tracker.params import TrackerParams
from wall_follow_bt import params as mapless
from wall_follow_bt.camera.params import CameraRangeParams

GROUPS: tuple[type[Group], ...] = (
    RobotParams,
    FrameAndTopicParams,
    SafetyParams,
    CostmapParams,
    BlindSpotParams,
    DepthParams,
    TrackerParams,
    *routes.GROUPS,
    *local.GROUPS,
    StockParams,
    TrackingParams,
    RideParams,
    WheelParams,
    NavigatorParams,
    FollowingParams,
    *mapless.GROUPS,
    CameraRangeParams,
    SimParams,
    SeatParams,
    SonarParams,
)
SPECS = {name: spec for group in GROUPS for name, spec in group.specs().items()}
ALL_SPECS = SPECS | SimNodeParams.specs() | {"preset": Spec("default", "Defaults for all else.", "", None, PRESETS, {})}


def check_names(settings: Settings) -> None:
    """Raises InputError for a parameter that no part has. A misspelt limit must not be dropped in silence."""
    for name, value in settings.overrides.items():
        checked(name, value, "settings")


def for_scenario(settings: Settings, scenario: Scenario) -> Settings:
    """Tell the stack what the scenario says about the robot and the goals. The user's own values win."""
    # Aiming well inside the tolerance leaves room for a route that ends beside the goal.
    tolerance = min(goal.tolerance for goal in scenario.goals)
    aim = min(max(tolerance / 4, 0.01), 0.15)
    angles = [max(goal.heading_tolerance / 2, 0.01) for goal in scenario.goals if goal.heading is not None]
    tolerances = {
        "goal_checker.xy_goal_tolerance": aim,
        "goal_checker.yaw_goal_tolerance": min(angles, default=math.tau),
        "planner.tolerance": min(max(tolerance - aim, routes.PlannerParams().tolerance), 2.0),
    }
    return for_scenarios_robot(settings, scenario).over(tolerances)


def for_scenarios_robot(settings: Settings, scenario: Scenario) -> Settings:
    """As `for_scenario`, where the goals come from the user instead."""
    told: dict[str, Any] = {**scenario.robot, "costmap.use_map": scenario.has_prior_map}
    if isinstance(task := scenario.task, WallLap):
        told |= {"wall_follow.distance": task.distance, "wall_follow.sensor": task.sensor}
    if cameras := [f"{each.name}/depth/image_raw" for each in scenario.fixed_sensors if each.kind == "depth"]:
        told["tracker.fixed_camera_topics"] = tuple(cameras)
    if "robot.radius" in settings.overrides:
        told.pop("robot.footprint", None)
    return settings.over(told)


def checked(name: str, value: object, source: object) -> Any:
    """The value in its parameter's own type. Raises InputError, which begins with the `source`."""
    if not (spec := ALL_SPECS.get(name)):
        raise InputError(f"{source}: unknown parameter {name[:100]!r}; {suggest(name, SPECS)}")
    try:
        return spec.check(name, value)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
