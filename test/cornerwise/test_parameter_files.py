"""One reader, and so one answer, for the launch files and the command line."""

import pytest
import yaml

from cornerwise.cli import main
from cornerwise.launching.arguments import Arguments
from cornerwise.launching.stacks import on_robot
from cornerwise.parameters.command_line import resolve
from cornerwise.settings import SPECS
from cornerwise_core import InputError, Settings
from cornerwise_core.config.robot import RobotParams

NAV2 = """
amcl:
  ros__parameters: {odom_frame_id: wheel_odom}
bt_navigator:
  ros__parameters:
    odom_topic: wheels/odom
    plugin_lib_names: [nav2_follow_path_action_bt_node, my_own_bt_node]
behavior_server:
  ros__parameters:
    spin: {plugin: "nav2_behaviors/Spin"}
controller_server:
  ros__parameters:
    goal_checker_plugins: [precise]
    controller_plugins: [Drive]
    min_x_velocity_threshold: 0.001
    goal_checker: {plugin: "nav2_controller::SimpleGoalChecker", stateful: true}
    precise: {plugin: "nav2_controller::SimpleGoalChecker", xy_goal_tolerance: 0.07, stateful: true}
    Drive: {plugin: "dwb_core::DWBLocalPlanner", max_vel_x: 0.9, min_vel_x: 0.05, max_vel_theta: 1.4, max_speed: 7,
            acc_lim_x: 0.6, decel_lim_x: -1.3, acc_lim_theta: 2.2}
local_costmap:
  local_costmap:
    ros__parameters:
      robot_base_frame: chassis
      footprint: "[[0.5, 0.3], [0.3, 0], [0.5, -0.3], [-0.2, -0.3], [-0.2, 0.3]]"
      plugins: [obstacles]
      obstacles:
        observation_sources: front rear cloud
        front: {topic: front/ranges, data_type: LaserScan}
        rear: {topic: rear/ranges}
        cloud: {topic: points, data_type: PointCloud2}
      unused:
        observation_sources: old
        old: {topic: old/ranges}
velocity_smoother:
  ros__parameters:
    max_velocity: [0.8, 0, 3.0]
"""


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "p.yaml").write_text(text)
        return tmp_path / "p.yaml"

    return write


def launched(path):
    programs = on_robot(Arguments.parse({"params_file": str(path), "headless": "true"}))
    return {each.name: each.parameters for each in programs}


def by_launch(path, node="controller_server"):
    return Settings(overrides={name: value for name, value in launched(path)[node].items() if name in SPECS})


def by_command_line(path):
    return resolve(None, path, [])


READERS = pytest.mark.parametrize("read", [by_launch, by_command_line])


@READERS
def test_a_nav2_file_gives_the_shape_limits_frames_topics_and_tolerances(file, read, caplog):
    settings = read(file(NAV2))
    robot = settings[RobotParams]
    assert sorted(robot.shape.corners.tolist()) == [[-0.2, -0.3], [-0.2, 0.3], [0.5, -0.3], [0.5, 0.3]]
    limits = robot.max_speed, robot.min_speed, robot.max_turn_rate, robot.max_accel, robot.braking, robot.max_turn_accel
    assert limits == (0.8, 0.0, 1.4, 0.6, 1.3, 2.2)
    names = "odom_frame", "robot_base_frame", "odom_topic", "goal_checker.xy_goal_tolerance"
    assert [settings.overrides[name] for name in names] == ["wheel_odom", "chassis", "wheels/odom", 0.07]
    assert list(settings.overrides["scan_topics"]) == ["front/ranges", "rear/ranges"]
    (ignored,) = (message for message in caplog.messages if "ignores" in message)
    assert all(name in ignored for name in ("Drive.*", "min_x_velocity_threshold", "obstacles.*"))


@READERS
def test_our_own_names_beat_nav2_s(file, read):
    robot = read(file(NAV2 + "/**: {ros__parameters: {robot: {radius: 0.4, max_speed: 0.3}}}"))[RobotParams]
    assert (robot.shape.circumscribed, robot.max_speed, robot.max_turn_rate) == (0.4, 0.3, 1.4)


@READERS
def test_a_smoother_alone_lowers_the_default_limits_but_never_raises_them(file, read):
    text = "velocity_smoother: {ros__parameters: {max_velocity: [0.3, 0, 9], max_decel: [-0.4, 0, -9]}}"
    assert read(file(text))[RobotParams] == RobotParams(max_speed=0.3, max_decel=0.4)


@READERS
@pytest.mark.parametrize(
    "text",
    [
        "/**: {ros__parameters: {robot: {Max_Speed: 0.2}}}",
        "blind_spot_layer: {ros__parameters: {robot.max_speed: 0.2}}",
        "Controller_Server: {ROS__Parameters: {robot.max_speed: 0.2}}",
        "/**: {ros__parameters: {robot.max_speed: 0.2}}\n/**: {ros__parameters: {robot.radius: 0.3}}",
        "a: {ros__parameters: &slow {robot.max_speed: 0.2}}\n/**: {ros__parameters: {<<: *slow}}",
    ],
)
def test_a_speed_limit_reaches_the_controller_wherever_it_stands(file, read, text):
    assert read(file(text))[RobotParams].max_speed == 0.2


@READERS
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("/**:\n  ros__parameters:\n    robot: {radius: 0.3}\n    max_speed: 0.2", "line 4: .* 'robot.max_speed'"),
        ("/**:\n  ros__parameters:\n    robots:\n      max_speed: 0.2", "line 4: .* 'robot.max_speed'"),
        ("/**:\n  ros__parameters:\n    strict: true", "line 3: .* 'blind_spots.strict'"),
        ("controler_server:\n  ros__parameters:\n    robot.max_speed: 0.2", "line 3: .* 'controller_server'"),
        ("/**:\n  robot.max_speed: 0.2", "line 2: .* is not under"),
        (NAV2.replace("max_vel_x: 0.9", "max_vel_x: fast"), "line 18: Drive.max_vel_x is fast"),
        (NAV2.replace("max_vel_x: 0.9", "max_vel_x: 0"), "line 18: Drive.max_vel_x: robot.max_speed is 0"),
    ],
)
def test_a_limit_that_would_be_lost_is_refused_by_line(file, read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(file(text))


def test_strict_mode_in_the_layer_s_section_reaches_the_driving_nodes_but_a_node_s_own_topics_stay_its_own(file):
    nodes = launched(file("blind_spot_layer: {ros__parameters: {blind_spots.strict: true, scan_topics: [high]}}"))
    assert nodes["controller_server"]["blind_spots.strict"] is nodes["wall_follow_server"]["blind_spots.strict"] is True
    assert [name for name, values in nodes.items() if "scan_topics" in values] == ["blind_spot_layer"]


def test_a_repeated_key_loads_with_a_warning_and_the_later_value(file, caplog):
    text = "/**:\n  ros__parameters:\n    robot.radius: 0.2\n    robot.radius: 0.3"
    assert by_launch(file(text))[RobotParams].radius == by_command_line(file(text))[RobotParams].radius == 0.3
    assert "line 4: robot.radius is also on line 3" in caplog.text


def test_names_from_before_jazzy_are_brought_up_to_date(file):
    nodes = launched(file(NAV2))
    assert nodes["behavior_server"]["spin.plugin"] == "nav2_behaviors::Spin"
    assert nodes["bt_navigator"]["plugin_lib_names"] == ["my_own_bt_node"]


def test_the_params_command_prints_what_is_launched_or_exits_with_2(file, capsys, monkeypatch):
    monkeypatch.setattr("signal.signal", lambda *_: None)
    expected = {f"/{name}": {"ros__parameters": values} for name, values in launched(file(NAV2)).items()}
    assert main(["params", str(file(NAV2))]) == 0
    printed = capsys.readouterr().out
    assert yaml.safe_load(printed) == expected
    assert (
        launched(file(printed))["controller_server"].items()
        >= expected["/controller_server"]["ros__parameters"].items()
    )
    assert main(["params", str(file("/**: {ros__parameters: {max_speed: 0.2}}"))]) == 2
