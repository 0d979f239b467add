"""What each launch file would start, and with which parameters. Needs no `launch`."""

import pytest
import yaml

from cornerwise.launching.arguments import Arguments
from cornerwise.launching.stacks import beside_nav2, in_gazebo, on_robot, simulated
from cornerwise_core.errors import InputError
from support.paths import ROOT

MAP = ROOT / "worlds/gazebo/corner.map.yaml"
LIMITS = {"/**": {"robot.max_speed": 0.65, "robot.max_turn_accel": 3.0}}
SIMULATING = {"use_sim_time": "true", "world": "corner"}


@pytest.fixture
def programs(tmp_path):
    def by_name(stack, sections=None, **arguments):
        if sections is not None:
            tree = {node: {"ros__parameters": values} for node, values in sections.items()}
            (file := tmp_path / "params.yaml").write_text(yaml.safe_dump(tree, sort_keys=False))
            arguments["params_file"] = file
        arguments = (SIMULATING if stack in (simulated, in_gazebo) else {}) | arguments
        found = stack(Arguments.parse({name: str(value) for name, value in arguments.items()}))
        return {each.name or each.executable: each for each in found}

    return by_name


def test_only_the_collision_monitor_writes_to_the_base_and_it_stops_last(programs):
    found = programs(on_robot, map=MAP)
    drivers = "controller_server", "wall_follow_server", "behavior_server"
    assert {found[name].remappings["cmd_vel"] for name in (*drivers, "velocity_smoother")} == {"cmd_vel_nav"}
    monitor = found["collision_monitor"].parameters
    assert (monitor["cmd_vel_in_topic"], monitor["cmd_vel_out_topic"]) == ("cmd_vel_smoothed", "cmd_vel")
    order = found["lifecycle_manager_navigation"].parameters["node_names"]
    assert order[:2] == ["collision_monitor", "velocity_smoother"]
    assert all(order.index(name) < order.index("bt_navigator") for name in (*drivers, "planner_server"))
    assert "navigator" not in found


@pytest.mark.parametrize("autostart", [True, False])
def test_each_of_our_nodes_is_started_by_the_manager_or_by_itself_but_not_both(programs, autostart):
    found = programs(on_robot, {"/**": {"autostart": True}}, autostart=autostart, ride_governor=True)
    manager = found["lifecycle_manager_navigation"].parameters
    assert manager["autostart"] is found["lifecycle_manager_localization"].parameters["autostart"] is autostart
    ours = {name: each.parameters["autostart"] for name, each in found.items() if each.package == "cornerwise"}
    assert {name for name in ours if ours[name]} == {"people_tracker", "blind_spot_layer", "ride_governor"}
    assert all(starts != (name in manager["node_names"]) for name, starts in ours.items())


def test_nav2_s_own_time_outs_are_made_safe_with_a_warning(programs, caplog):
    stock = {"bt_navigator": {"default_server_timeout": 20}, "velocity_smoother": {"velocity_timeout": 1}}
    for sections in (None, stock):
        found = programs(on_robot, sections, turtlebot2=True)
        smoother = found["velocity_smoother"].parameters
        assert smoother["velocity_timeout"] + 1 / smoother["smoothing_frequency"] <= 0.3
        assert found["bt_navigator"].parameters["default_server_timeout"] == 1000
        assert len(caplog.records) == (2 if sections else 0)
    patient = programs(on_robot, {"bt_navigator": {"default_server_timeout": 3000}})
    assert patient["bt_navigator"].parameters["default_server_timeout"] == 3000


def test_the_robot_is_described_once_for_the_stock_nodes_too(programs):
    robot = {"max_speed": 2, "min_speed": 0, "max_turn_rate": 1, "max_accel": 0.5, "max_turn_accel": 2}
    names = {"robot_base_frame": "chassis", "scan_topics": ["front", "rear"], "enable_stamped_cmd_vel": True}
    found = programs(on_robot, {"/**": {"robot": robot, "transform_tolerance": 1, **names}}, map=MAP)
    smoother = found["velocity_smoother"].parameters
    monitor = found["collision_monitor"].parameters
    limits = [smoother[name] for name in ("max_velocity", "min_velocity", "max_accel")]
    assert repr(limits) == "[[2.0, 0.0, 1.0], [0.0, 0.0, -1.0], [0.5, 0.0, 2.0]]"
    assert smoother["max_decel"][0] <= -0.5
    assert monitor["FootprintApproach.time_before_collision"] > 2 / 0.5
    assert [monitor[f"{source}.topic"] for source in monitor["observation_sources"]] == ["front", "rear"]
    assert monitor["base_frame_id"] == found["amcl"].parameters["base_frame_id"] == "chassis"
    assert monitor["transform_tolerance"] == 0.2
    chain = "controller_server", "wall_follow_server", "behavior_server", "velocity_smoother", "collision_monitor"
    assert all(found[name].parameters["enable_stamped_cmd_vel"] for name in chain)


def test_a_robot_that_is_not_described_gets_a_warning(programs, caplog):
    for namespace, is_warned in (("r1", False), ("r2", True)):
        programs(on_robot, {"/r1/**": {"robot.radius": 0.4}}, namespace=namespace)
        assert ("taken for a TurtleBot2" in caplog.text) == is_warned


def test_a_nav2_file_gives_every_node_the_robot_s_shape_and_wiring(programs):
    nav2 = {"local_costmap/local_costmap": {"robot_radius": 0.4}, "controller_server": {"odom_topic": "wheels"}}
    for stack in (on_robot, beside_nav2):
        layer = programs(stack, nav2)["blind_spot_layer"].parameters
        assert (layer["robot.radius"], layer["odom_topic"]) == (0.4, "wheels")
    nav2["local_costmap/local_costmap"]["footprint"] = "[[1, 1], [-1, 1], [0, -1]]"
    assert programs(on_robot, nav2)["planner_server"].parameters["robot.footprint"] == "[[1, 1], [-1, 1], [0, -1]]"
    planner = programs(on_robot, nav2 | {"/**": {"robot.radius": 0.3}})["planner_server"].parameters
    assert (planner["robot.radius"], planner.get("robot.footprint")) == (0.3, None)


@pytest.mark.parametrize(
    ("section", "applies"),
    [("amcl", 1), ("/amcl", 1), ("/r1/amcl", 1), ("/**/amcl", 1), ("/*/amcl", 1), ("/r2/amcl", 0), ("/r2/**", 0)],
)
def test_a_section_applies_with_or_without_the_namespace_and_beats_a_later_wildcard(programs, section, applies):
    sections = {section: {"scan_topic": "<robot_namespace>/named"}, "/**": {"scan_topic": "anyone"}}
    amcl = programs(on_robot, sections, namespace="/r1/", map=MAP)["amcl"]
    assert amcl.parameters["scan_topic"] == ("/r1/named" if applies else "anyone")


@pytest.mark.parametrize("stack", [simulated, in_gazebo, on_robot, beside_nav2])
def test_no_topic_escapes_the_namespace(programs, stack):
    for each in programs(stack, namespace="r1").values():
        topics = [value for name, value in each.parameters.items() if "topic" in name]
        assert not any(str(topic).startswith("/") for topic in (*topics, *each.remappings.values()))


def test_every_node_speaks_the_twist_type_that_the_monitor_gives_the_base(programs):
    stamped = {"enable_stamped_cmd_vel": True}
    found = programs(on_robot, {"collision_monitor": stamped})
    chain = "controller_server", "wall_follow_server", "behavior_server", "velocity_smoother", "collision_monitor"
    assert all(found[name].parameters["enable_stamped_cmd_vel"] for name in chain)
    with pytest.raises(InputError, match="velocity_smoother's enable_stamped_cmd_vel is True, but"):
        programs(on_robot, {"velocity_smoother": stamped})


def test_a_map_means_amcl_and_none_means_slam(programs):
    mapped = programs(on_robot, map=MAP)
    assert mapped["lifecycle_manager_localization"].parameters["node_names"] == ["map_server", "amcl"]
    assert "set_initial_pose" not in mapped["amcl"].parameters
    assert "costmap.allow_unknown" not in mapped["planner_server"].parameters
    placed = programs(on_robot, map=MAP, x=2)["amcl"].parameters
    assert (placed["set_initial_pose"], placed["initial_pose.x"], placed["initial_pose.yaw"]) == (True, 2.0, 0.0)
    for found in (programs(on_robot), programs(on_robot, map=MAP, slam=True), programs(in_gazebo, slam=True)):
        assert found["lifecycle_manager_localization"].parameters["node_names"] == ["slam_toolbox"]
        assert found["slam_toolbox"].remappings["/map"] == "map"
        assert found["planner_server"].parameters["costmap.allow_unknown"] is True


def test_gazebo_starts_the_robot_where_the_scenario_does(programs):
    found = programs(in_gazebo, laser=False, cameras=True)
    assert [found["spawn"].parameters[name] for name in "xyY"] == [0.8, 1.2, 0.0]
    assert [found["amcl"].parameters[f"initial_pose.{name}"] for name in ("x", "y", "yaw")] == [0.8, 1.2, 0.0]
    assert found["amcl"].parameters["scan_topic"] == found["collision_monitor"].parameters["scan.topic"] == "depth/scan"
    assert {name for name in found if name.endswith("_bridge")} == {"base_bridge", "cameras_bridge"}


def test_headless_opens_no_window_but_rviz_if_that_is_asked_for(programs):
    windows = {"rviz2", "gazebo_gui"}
    assert windows & programs(in_gazebo).keys() == windows
    assert windows & programs(in_gazebo, headless=True).keys() == set()
    assert windows & programs(in_gazebo, headless=True, rviz=True).keys() == {"rviz2"}
    assert "rviz2" not in programs(simulated, rviz=False)


def test_the_simulator_tells_the_stack_what_the_scenario_says(programs):
    found = programs(simulated, world="kobayashi_crowds", scenario="case_s2")
    assert found["simulator"].parameters["scenario_name"] == "case_s2"
    planner = found["planner_server"].parameters
    assert (planner["robot.max_speed"], planner["costmap.use_map"]) == (0.55, False)
    assert "ride_governor" in programs(simulated, world="bumps").keys() - found.keys()
    assert programs(simulated, world="directions")["rviz2"].arguments[-2:] == ("-f", "odom")


@pytest.mark.parametrize(
    ("stack", "sections", "arguments", "cause"),
    [
        (on_robot, None, {"autostart": "yes"}, "autostart is 'yes'; expected true or false"),
        (on_robot, None, {"namespace": "my-robot"}, "namespace is 'my-robot'"),
        (on_robot, None, {"x": "nan"}, "x is 'nan'; expected a finite number"),
        (on_robot, None, {"map": "nowhere.yaml"}, "nowhere.yaml: cannot be read"),
        (on_robot, None, {"params_file": "nowhere.yaml"}, "nowhere.yaml: cannot be read"),
        (on_robot, None, {"params_file": MAP}, "is not under '<node name"),
        (on_robot, {"/**": {"robot.radius": -1}}, {}, "params.yaml, line 3: robot.radius is -1"),
        (on_robot, {}, {}, "params.yaml: is empty"),
        (on_robot, {"/**": {"robot.radiuz": 1}}, {}, "did you mean 'robot.radius'"),
        (on_robot, {"amcl": {"max_beams": None}}, {"map": MAP}, "max_beams is None"),
        (
            on_robot,
            {"velocity_smoother": {"max_velocity": [0.5, 0, 2]}, **LIMITS},
            {},
            "allows 0.5, but robot.max_speed is 0.65",
        ),
        (
            on_robot,
            {"velocity_smoother": {"max_decel": [-2, 0, -1]}, **LIMITS},
            {},
            "allows -1, but robot.max_turn_accel is 3",
        ),
        (on_robot, {"velocity_smoother": {"max_accel": 2.5}}, {}, r"expected \[x, y, yaw\]"),
        (on_robot, {"velocity_smoother": {"velocity_timeout": "soon"}}, {}, "expected a number above 0"),
        (simulated, None, {"use_sim_time": False}, "use_sim_time is false"),
        (simulated, None, {"scenario": "other"}, "has no scenario named 'other'"),
        (in_gazebo, None, {"world": ROOT / "worlds/demo.yaml"}, "is not SDF .*`cornerwise world`"),
        (in_gazebo, None, {"laser": False}, "laser and cameras are both false"),
        (in_gazebo, {"/**": {"sensors": "both"}}, {}, "needs cameras:=true"),
        (in_gazebo, {"/**": {"enable_stamped_cmd_vel": True}}, {}, "but the model in Gazebo has False"),
    ],
)
def test_bad_input_is_named(programs, stack, sections, arguments, cause):
    with pytest.raises(InputError, match=cause):
        programs(stack, sections, **arguments)
