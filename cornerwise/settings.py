"""Every parameter of the stack, and how the command line sets them."""

import logging
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from blind_spot_costmap.params import BlindSpotParams, DepthParams
from cornerwise.graph import NODES
from cornerwise.navigator.params import FollowingParams, NavigatorParams
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.config.params import PRESETS, Group, Settings, Spec
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.costmap.params import CostmapParams
from cornerwise_core.errors import InputError, nearest, suggest
from cornerwise_core.io.yaml_files import parse_yaml, read_yaml
from cornerwise_core.safety.params import SafetyParams
from cornerwise_sim.params import SimParams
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
_PRESET = Spec("default", "Defaults for all else.", "", None, PRESETS, {})
_log = logging.getLogger(__name__)


def resolve(preset: str | None, params_file: Path | None, assignments: Sequence[str]) -> Settings:
    """`--set` beats the parameter file, which beats the preset."""
    overrides = _read_params(params_file) if params_file else {}
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        if not equals:
            raise InputError(f"--set {assignment}: expected name=value")
        name = name.removesuffix(":").strip().lower()  # ROS's own spelling is name:=value
        overrides[name] = _checked(name, next(iter(parse_yaml(text, f"--set {name}")), text), "--set")
    given_preset = overrides.pop("preset", "default")
    settings = Settings((preset or given_preset).strip().lower(), overrides)
    for group in GROUPS:
        _ = settings[group]
    return settings


def check_names(settings: Settings) -> None:
    """Raises InputError for a parameter that no part has. A misspelt limit must not be dropped in silence."""
    for name, value in settings.overrides.items():
        _checked(name, value, "settings")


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


def _checked(name: str, value: object, source: object) -> Any:
    if not (spec := _PRESET if name == "preset" else SPECS.get(name)):
        raise InputError(f"{source}: unknown parameter {name[:100]!r}; {suggest(name, SPECS)}")
    try:
        return spec.check(name, value)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _read_params(path: Path) -> dict[str, Any]:
    """The sections for our nodes, merged. Sections for other nodes are left alone, as ROS would."""
    nodes = [node.name for node in NODES]
    values: dict[str, Any] = {}
    sections: set[str] = set()
    for name, value in (pair for document in read_yaml(path) for pair in _flatten(document)):
        section, marker, parameter = f"{name}.".partition(".ros__parameters.")
        if not marker:
            raise InputError(f"{path}: {name[:100]!r} is not under '<node name or /**>: ros__parameters:'")
        sections.add(node := section.replace(".", "/").rpartition("/")[2])
        parameter = parameter.removesuffix(".")
        if node in ("**", "*", *nodes) and parameter != "use_sim_time" and (parameter or value is not None):
            value = _checked(parameter, value, path)
            if values.setdefault(parameter, value) != value:
                raise InputError(f"{path}: {parameter} has two values; the command line needs one for all nodes")
    if sections.isdisjoint(("**", "*", *nodes)):
        raise InputError(f"{path}: has no parameters for /** or any of {', '.join(nodes)}")
    for node in sorted(sections.difference(nodes)):
        if meant := nearest(node, nodes, 0.88):
            _log.warning("%s: the section for %r is ignored; did you mean '%s'?", path, node, meant)
    return values


def _flatten(tree: object, name: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(tree, dict):
        for key, value in tree.items():
            yield from _flatten(value, f"{name}.{str(key).strip().lower()}".lstrip("."))
    else:
        yield name, tree
