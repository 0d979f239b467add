"""The launch files, under the real `launch` and `launch_ros`. What a program was told is read back through rcl."""

import math
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import pytest
import rclpy
import yaml
from action_msgs.msg import GoalStatus
from nav2_msgs.action import NavigateToPose
from nav_msgs.msg import Odometry
from rclpy.signals import SignalHandlerOptions

from cornerwise.graph import SIMULATOR, STACK
from cornerwise.runner.in_process import warm_up
from cornerwise.runner.ros.isolation import private_domain
from cornerwise_core.config.params import Settings
from support.client import PATIENCE, Client, pose
from support.graph import PATIENT, wait_until_ready
from support.launching import launched
from support.paths import ROOT

pytest.importorskip("launch_ros", reason="needs launch and launch_ros, which come with an installed ROS")

TOPICS = "cmd_vel", "speed_limit", "/tf", "/tf_static", "/map"
NAVIGATION = {
    *("people_tracker", "blind_spot_layer", "planner_server", "controller_server", "wall_follow_server"),
    *("bt_navigator", "behavior_server", "smoother_server", "velocity_smoother", "collision_monitor"),
    *("waypoint_follower", "lifecycle_manager_navigation", "lifecycle_manager_localization"),
}
ROOM = """
format: 1
name: room
time_limit: 60
robot: {start: [1, 1, 0]}
goal: {position: [3, 1]}
walls: [[0, 0, 4, 0], [4, 0, 4, 3], [4, 3, 0, 3], [0, 3, 0, 0], [2, 0, 2, 1.2]]
"""


class Seen(NamedTuple):
    namespace: str
    parameters: dict
    topics: dict
    command: list
    discovery: str


def file(name):
    return ROOT / f"launch/{name}.launch.py"


def start(folder, path, count, **arguments):
    """What each program would make of its command line, by node name."""
    with launched(folder, path, environment={"ROS_AUTOMATIC_DISCOVERY_RANGE": "OFF"}, **arguments) as launch:
        launch.started(count)
    records = launch.started(count)
    seen = {}
    with private_domain():
        context = rclpy.Context()
        quiet = ["--ros-args", "--disable-external-lib-logs"]
        rclpy.init(args=quiet, context=context, signal_handler_options=SignalHandlerOptions.NO)
        options = {"context": context, "automatically_declare_parameters_from_overrides": True}
        for discovery, program, *words in records:
            node = rclpy.create_node(Path(program).name, cli_args=words, start_parameter_services=False, **options)
            values = {name: each.value for name, each in node.get_parameters_by_prefix("").items()}
            topics = {topic: node.resolve_topic_name(topic) for topic in TOPICS}
            name = "gz_gui" if "-g" in words else node.get_name()
            seen[name] = Seen(node.get_namespace(), values, topics, words, discovery)
            node.destroy_node()
        rclpy.shutdown(context=context, uninstall_handlers=False)
    assert len(seen) == len(records) == count
    return seen


def test_the_simulator_drives_to_a_goal_in_a_namespace(tmp_path):
    (world := tmp_path / "my room.yaml").write_text(ROOM)
    sections = {"/**": PATIENT, "/r1/controller_server": {"robot.max_speed": 0.5}}
    params = tmp_path / "robot.yaml"
    params.write_text(yaml.safe_dump({name: {"ros__parameters": values} for name, values in sections.items()}))
    warm_up(Settings())
    arguments = {"world": world, "namespace": "r1", "params_file": params}
    with private_domain(), launched(tmp_path, file("sim"), real=True, **arguments) as launch, Client() as client:
        wait_until_ready(client, [node.name for node in (SIMULATOR, *STACK)], "r1/")
        truth = client.listen(Odometry, "r1/simulator/truth")
        status, result = client.outcome(client.send(NavigateToPose, "r1/navigate_to_pose", pose=pose(3, 1)))
        assert status == GoalStatus.STATUS_SUCCEEDED, result
        end = truth[-1].pose.pose.position
        assert math.hypot(end.x - 3, end.y - 1) < 0.3
        assert 0.3 < max(each.twist.twist.linear.x for each in truth) <= 0.5 + 1e-6
        ((_, program, *words),) = launch.started(1)
        assert Path(program).name == "rviz2"
        assert Path(words[words.index("-d") + 1]).is_file()
    assert launch.process.returncode == 0
    assert "Traceback" not in launch.output


def test_gazebo_with_every_sensor_in_a_namespace(tmp_path):
    switches = {"cameras": "true", "sonar": "True", "imu": "1"}
    seen = start(tmp_path, file("gazebo"), 25, namespace="fleet/r1", world="corridor", y="-0.2", **switches)
    bridges = {f"{part}_bridge" for part in ("base", "laser", *switches)}
    others = {"gz", "gz_gui", "spawn", "robot_state_publisher", "map_server", "amcl", "rviz2"}
    assert seen.keys() == NAVIGATION | bridges | others
    assert {each.discovery for each in seen.values()} == {"LOCALHOST"}
    assert seen.pop("gz").command == ["sim", "-r", "-s", str(ROOT / "worlds/gazebo/corridor.sdf")]
    assert seen.pop("gz_gui").command == ["sim", "-g"]
    assert {(each.namespace, each.parameters["use_sim_time"]) for each in seen.values()} == {("/fleet/r1", True)}
    for name in ("amcl", "bt_navigator", "collision_monitor", "behavior_server", "robot_state_publisher", "rviz2"):
        assert [seen[name].topics[topic] for topic in ("/tf", "/tf_static")] == ["/fleet/r1/tf", "/fleet/r1/tf_static"]
    for name in ("controller_server", "wall_follow_server", "behavior_server", "velocity_smoother"):
        assert seen[name].topics["cmd_vel"] == "/fleet/r1/cmd_vel_nav"
    assert seen["base_bridge"].topics["cmd_vel"] == "/fleet/r1/cmd_vel"
    assert seen["map_server"].parameters["yaml_filename"] == str(ROOT / "worlds/gazebo/corridor.map.yaml")
    assert [seen["spawn"].parameters[name] for name in ("x", "y", "Y")] == [0.0, -0.2, 0.0]
    assert seen["amcl"].parameters["initial_pose.y"] == -0.2
    assert seen["blind_spot_layer"].parameters["sensors"] == "both"
    model = ElementTree.fromstring(seen["robot_state_publisher"].parameters["robot_description"])
    assert len(model.findall(".//sensor")) == 16
    assert all(topic.text.startswith("/fleet/r1/") for topic in model.iter("topic"))


def test_substitutions_in_a_parameter_file_are_expanded(tmp_path):
    tree = "$(find-pkg-share nav2_bt_navigator)/tree.xml"
    (params := tmp_path / "nav2.yaml").write_text(f"bt_navigator: {{ros__parameters: {{tree: '{tree}'}}}}")
    told = start(tmp_path, file("robot"), 14, params_file=params)["bt_navigator"].parameters
    assert told["tree"] == str(tmp_path / "prefix/share/nav2_bt_navigator/tree.xml")


def test_a_robot_with_no_arguments_builds_a_map(tmp_path):
    seen = start(tmp_path, file("robot"), 14)
    assert seen.keys() == NAVIGATION | {"slam_toolbox"}
    assert {(each.namespace, each.discovery) for each in seen.values()} == {("/", "OFF")}
    assert not any(each.parameters["use_sim_time"] for each in seen.values())
    manager = seen["lifecycle_manager_navigation"].parameters
    assert manager["autostart"] is True
    assert {"planner_server", "controller_server", "bt_navigator"} < set(manager["node_names"]) < seen.keys()
    # A C++ node refuses a whole number for a real one, and the reverse.
    assert repr(seen["bt_navigator"].parameters["default_server_timeout"]) == "1000"
    assert repr(list(seen["velocity_smoother"].parameters["max_velocity"])) == "[0.65, 0.0, 2.0]"


def test_the_layer_alone_takes_an_including_file_s_namespace(tmp_path):
    (outer := tmp_path / "outer.launch.py").write_text(
        "from launch import LaunchDescription, actions\n"
        "from launch_ros.actions import PushRosNamespace\n"
        "def generate_launch_description():\n"
        f"    inner = actions.IncludeLaunchDescription({str(file('blind_spots'))!r})\n"
        "    return LaunchDescription([PushRosNamespace('fleet'), inner])\n"
    )
    params = ROOT / "config/nav2_blind_spots.yaml"
    ((name, layer),) = start(tmp_path, outer, 1, namespace="r1", params_file=params).items()
    assert (name, layer.namespace, layer.topics["speed_limit"]) == (
        "blind_spot_layer",
        "/fleet/r1",
        "/fleet/r1/speed_limit",
    )
    assert layer.parameters["autostart"] is layer.parameters["blind_spots.global_mask"] is True
    assert "but the layer writes /fleet/r1/blind_spots/costmap" in (tmp_path / "output").read_text()


def test_a_bad_argument_is_named_and_nothing_starts(tmp_path):
    with launched(tmp_path, file("gazebo"), world="corridoor") as launch:
        assert launch.process.wait(PATIENCE) == 1
    assert "did you mean 'corridor'?" in launch.output
    assert "process started" not in launch.output
