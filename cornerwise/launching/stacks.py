"""What each launch file starts."""

import dataclasses
import logging
from pathlib import Path

from cornerwise.graph import CONTROLLER, GOVERNOR, LAYER, SIMULATOR, STACK
from cornerwise.launching import gazebo, turtlebot2
from cornerwise.launching.arguments import Arguments
from cornerwise.launching.nav2 import Nav2
from cornerwise.launching.programs import Program, Programs
from cornerwise.parameters.ros_file import ParameterFile, Values
from cornerwise.settings import for_scenarios_robot
from cornerwise.share import shared_file
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import InputError, suggest
from cornerwise_core.geometry import Pose
from cornerwise_sim.gazebo.export import MAP_SUFFIX
from cornerwise_sim.scenarios.loader import load_scenarios

_log = logging.getLogger(__name__)


def simulated(arguments: Arguments) -> list[Program]:
    arguments.require_sim_time()
    file = _world_file(arguments.world, "worlds", ".yaml")
    (scenario,) = load_scenarios(file, only=arguments.scenario or None, first=1)
    programs = Programs(arguments, for_scenarios_robot(Settings(), scenario).overrides)
    simulator = programs.ours(SIMULATOR, autostart=arguments.autostart)
    parameters = simulator.parameters | {"scenario": str(file), "scenario_name": scenario.name}
    names = programs.settings(SIMULATOR)[FrameAndTopicParams]
    return [
        dataclasses.replace(simulator, parameters=parameters, is_vital=True),
        *(programs.ours(node, autostart=arguments.autostart) for node in STACK),
        *([programs.ours(GOVERNOR, autostart=arguments.autostart)] if scenario.rough else []),
        *programs.viewer(names.odom_frame if scenario.task else names.global_frame),
    ]


def in_gazebo(arguments: Arguments) -> list[Program]:
    arguments.require_sim_time()
    world = _world_file(arguments.world, "worlds/gazebo", ".sdf")
    start = _start(arguments, gazebo.start_in(world))
    if arguments.map is None and (beside := world.with_name(world.stem + MAP_SUFFIX)).exists():
        arguments = dataclasses.replace(arguments, map=beside)
    programs = _for_nav2(arguments, turtlebot2.sensor_parameters(arguments))
    nav2 = Nav2(programs)
    gazebo.check_frames_and_topics(nav2.names, programs)
    simulation = [*gazebo.simulation(programs, world, start), turtlebot2.state_publisher(programs)]
    return [*simulation, *nav2.localisation(start), *nav2.navigation(), *programs.viewer(nav2.names.global_frame)]


def on_robot(arguments: Arguments) -> list[Program]:
    programs = _for_nav2(arguments, turtlebot2.sensor_parameters(arguments) if arguments.turtlebot2 else {})
    nav2 = Nav2(programs)
    if not (
        arguments.turtlebot2 or programs.settings(CONTROLLER).overrides.keys() & {"robot.radius", "robot.footprint"}
    ):
        _log.warning("params_file gives no robot.radius or robot.footprint, so the robot is taken for a TurtleBot2")
    is_placed = (arguments.x, arguments.y, arguments.yaw) != (None, None, None)
    return [
        *([turtlebot2.state_publisher(programs)] if arguments.turtlebot2 else []),
        *nav2.localisation(_start(arguments, Pose()) if is_placed else None),
        *nav2.navigation(),
        *programs.viewer(nav2.names.global_frame),
    ]


def beside_nav2(arguments: Arguments) -> list[Program]:
    shipped = ParameterFile(shared_file("config/nav2_blind_spots.yaml"), arguments.namespace)
    programs = Programs(arguments, shipped.of(LAYER.name))
    for costmap, name, topic in (
        ("local_costmap", "blind_spot_layer.map_topic", "blind_spots/costmap"),
        ("global_costmap", "blind_spot_filter.filter_info_topic", "blind_spots/filter_info"),
    ):
        # A costmap has a namespace of its own, so only an absolute topic reaches the layer.
        wanted = f"{arguments.namespace}/{topic}"
        if (given := programs.file.named(f"{costmap}/{costmap}").get(name, wanted)) != wanted:
            _log.warning("%s: %s's %s is %s, but the layer writes %s", programs.file.path, costmap, name, given, wanted)
    # A stock controller reads only `speed_limit`, so here the layer keeps that name.
    layer = programs.ours(dataclasses.replace(LAYER, remappings={}), autostart=arguments.autostart)
    return [layer, *programs.viewer(programs.settings(LAYER)[FrameAndTopicParams].global_frame)]


def _for_nav2(arguments: Arguments, defaults: Values) -> Programs:
    if arguments.slam or arguments.map is None:  # a goal may then lie where the robot has yet to look
        return Programs(dataclasses.replace(arguments, map=None), defaults | {"costmap.allow_unknown": True})
    return Programs(arguments, defaults)


def _start(arguments: Arguments, fallback: Pose) -> Pose:
    given = arguments.x, arguments.y, arguments.yaw
    return Pose(*(default if value is None else value for value, default in zip(given, fallback, strict=True)))


def _world_file(world: str, folder: str, suffix: str) -> Path:
    shipped = {file.stem: file for file in sorted(shared_file(folder).glob(f"*{suffix}"))}
    if (file := Path(world).expanduser()).is_file():
        return file.absolute()
    if world not in shipped:
        raise InputError(f"world is '{world}', which is neither a file nor a shipped world; {suggest(world, shipped)}")
    return shipped[world]
