"""Gazebo Harmonic with a TurtleBot2 in it, bridged to ROS."""

from pathlib import Path
from xml.etree import ElementTree

from cornerwise.launching.programs import Program, Programs
from cornerwise.launching.turtlebot2 import fitted
from cornerwise.share import shared_file
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Pose
from cornerwise_core.io.yaml_fields import as_number

_SPAWN_HEIGHT = 0.01  # m; a robot that is spawned touching the floor may be thrown off it


def start_in(world: Path) -> Pose:
    """The world's frame named `start`, as `cornerwise world` writes it, or else the origin."""
    try:
        pose = ElementTree.parse(world).findtext("world/frame[@name='start']/pose") or "0 0 0 0 0 0"
    except (OSError, ElementTree.ParseError) as error:
        raise InputError(f"{world}: is not SDF ({error}); `cornerwise world` makes that from a scenario") from None
    numbers = [number for word in pose.split() if (number := as_number(word)) is not None]
    if not len(numbers) == len(pose.split()) == 6:
        raise InputError(f"{world}: the pose of the frame 'start' is '{pose}'; expected x y z roll pitch yaw")
    x, y, *_, yaw = numbers
    return Pose(x, y, yaw)


def check_frames_and_topics(names: FrameAndTopicParams, programs: Programs) -> None:
    """A file that was written for a real robot may ask for what the model lacks, and then nothing would move."""
    path = programs.file.path
    model = FrameAndTopicParams()
    for name in ("enable_stamped_cmd_vel", "odom_frame", "odom_topic", "scan_topics"):
        if (given := getattr(names, name)) != (wanted := getattr(model, name)):
            raise InputError(f"{path}: {name} is {given}, but the model in Gazebo has {wanted}")
    for switch, lacking in (("laser", "depth"), ("cameras", "laser")):
        if names.sensors != lacking and switch not in fitted(programs.arguments):
            raise InputError(f"{path}: sensors is '{names.sensors}', which needs {switch}:=true")


def simulation(programs: Programs, world: Path, start: Pose) -> list[Program]:
    arguments = programs.arguments
    display = ("--headless-rendering",) if arguments.headless else ()
    robot = {"name": arguments.namespace[1:].replace("/", "_") or "turtlebot2", "topic": "robot_description"}
    place = {"x": start.x, "y": start.y, "z": _SPAWN_HEIGHT, "Y": start.yaw}
    return [
        Program(None, "gz", "gazebo", arguments=("sim", "-r", "-s", *display, str(world)), is_vital=True),
        *([] if arguments.headless else [Program(None, "gz", "gazebo_gui", arguments=("sim", "-g"))]),
        programs.stock("ros_gz_sim", "create", "spawn", {}, robot | place),
        # A process for each, so that images never hold up commands.
        *(_bridge(programs, part) for part in ("base", *fitted(arguments))),
    ]


def _bridge(programs: Programs, part: str) -> Program:
    values = {"config_file": str(shared_file(f"config/bridge/{part}.yaml")), "expand_gz_topic_names": True}
    return programs.stock("ros_gz_bridge", "parameter_bridge", f"{part}_bridge", values, {})
