"""Every name that we hand to Nav2, Gazebo and RViz is in their source.

Each test reads a checkout named by an environment variable, and skips without it. Use the branches for Jazzy.
"""

import functools
import os
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml

from cornerwise.launching.arguments import Arguments
from cornerwise.launching.stacks import in_gazebo, on_robot
from cornerwise.parameters.ros_file import ParameterFile
from cornerwise_core.errors import InputError
from support.paths import ROOT

pytest.importorskip("xacro")
from support.turtlebot2 import SWITCHES, urdf

HELPERS = {"nav2_bt_navigator": ["nav2_behavior_tree"]}  # where else a package's parameters are declared


def source(variable):
    if not os.environ.get(variable):
        pytest.skip(f"needs a checkout of the upstream source, named by {variable}")
    assert Path(os.environ[variable]).is_dir()
    return Path(os.environ[variable])


@functools.cache
def code(folder, suffixes=(".cpp", ".hpp", ".cc", ".hh")):
    files = [file for file in folder.rglob("*") if file.suffix in suffixes]
    files = [file for file in files if "test" not in str(file.relative_to(folder)).lower()]
    assert files, folder
    return "\n".join(file.read_text(errors="replace") for file in files)


def stock_programs(*prefixes):
    arguments = {"use_sim_time": True, "world": "corner"}
    found = [each for slam in (False, True) for each in in_gazebo(Arguments(**arguments, slam=slam))]
    found = [each for each in found if (each.package or "").startswith(prefixes)]
    assert found
    return found


def faults(values, text):
    """Parameters that the code never names, or whose default there is a number of the other kind."""
    found = []
    for name, value in values.items():
        # A plug-in's or a source's parameters are declared under a name that the user chooses.
        literal = rf'"({re.escape(name)}|\.?{re.escape(name.rpartition(".")[2])})"'
        if name != "use_sim_time" and not re.search(literal, text):
            found.append(name)
        elif default := re.search(rf"{literal},\s*(rclcpp::ParameterValue\()?(?P<number>-?[\d.]+)\)", text):
            found += [] if type(value) is (float if "." in default["number"] else int) else [f"type of {name}"]
    return found


def plug_ins(folder):
    return set(re.findall(r'<class\s+(?:name|type)\s*=\s*"([^"]+)"', code(folder, (".xml",))))


def test_the_check_finds_a_misspelling_and_a_wrong_type():
    text = 'declare_parameter("bond_timeout", 4.0); declare(node, name + ".points", rclcpp::ParameterValue(4));'
    assert faults({"bond_timeout": 1.0, "zone.points": 2}, text) == []
    assert faults({"timeout": 1.0, "bond_timeout": 1, "zone.points": 2.0}, text) == [
        "timeout",
        "type of bond_timeout",
        "type of zone.points",
    ]


def test_nav2_has_the_executables_parameters_and_plug_ins_that_we_launch():
    nav2 = source("NAV2_SOURCE")
    programs = stock_programs("nav2_")
    for each in programs:
        assert re.search(rf"\b{each.executable}\b", (nav2 / each.package / "CMakeLists.txt").read_text())
        text = "".join(code(nav2 / name) for name in (each.package, "nav2_util", *HELPERS.get(each.package, [])))
        assert faults(each.parameters, text) == [], each.name
        assert {value for value in each.parameters.values() if "::" in str(value)} <= plug_ins(nav2)
    sections = yaml.safe_load((ROOT / "config/nav2.yaml").read_text())
    assert sections.keys() <= {each.name for each in programs} | {"slam_toolbox"}


def test_nav2_has_the_parameters_and_plug_ins_for_the_layer_alone():
    nav2 = source("NAV2_SOURCE")
    file = ParameterFile(ROOT / "config/nav2_blind_spots.yaml", "")
    assert faults(file.of("controller_server"), code(nav2 / "nav2_controller")) == []
    for costmap in ("local_costmap", "global_costmap"):
        values = file.of(f"{costmap}/{costmap}")
        assert faults(values, code(nav2 / "nav2_costmap_2d")) == []
        (plug_in,) = (value for name, value in values.items() if name.endswith(".plugin"))
        assert plug_in in plug_ins(nav2)


def test_nav2_has_our_tree_s_nodes_and_ports():
    package = source("NAV2_SOURCE") / "nav2_behavior_tree"
    model = ElementTree.parse(package / "nav2_tree_nodes.xml")
    leaves = [node for node in ElementTree.parse(ROOT / "config/follow_wall_tree.xml").iter() if not len(node)]
    assert leaves
    for node in leaves:
        assert f'"{node.tag}"' in code(package)
        assert node.attrib.keys() <= {port.get("name") for port in model.find(f".//*[@ID='{node.tag}']")}


def test_nav2_s_own_parameter_file_will_do_once_the_robot_s_speed_agrees(tmp_path):
    stock = (source("NAV2_SOURCE") / "nav2_bringup/params/nav2_params.yaml").read_text()
    (file := tmp_path / "nav2_params.yaml").write_text(stock)
    with pytest.raises(InputError, match=r"set robot\.max_speed"):
        on_robot(Arguments(params_file=file))
    file.write_text(stock + "\n/**: {ros__parameters: {robot.max_speed: 0.5}}\n")
    found = {each.name: each.parameters for each in on_robot(Arguments(params_file=file))}
    assert found["people_tracker"]["robot.radius"] == 0.22
    assert found["bt_navigator"]["default_server_timeout"] == 1000


def test_slam_toolbox_has_our_parameters():
    slam = source("SLAM_TOOLBOX_SOURCE")
    (program,) = stock_programs("slam_toolbox")
    assert program.executable in (slam / "CMakeLists.txt").read_text()
    assert faults(program.parameters, code(slam / "src") + code(slam / "include")) == []


def test_gazebo_has_our_systems_and_their_tags():
    systems = source("GZ_SIM_SOURCE") / "src/systems"
    documents = ElementTree.fromstring(urdf(*SWITCHES)), ElementTree.parse(ROOT / "worlds/gazebo/crowd.sdf")
    plugins = [plugin for document in documents for plugin in document.iter("plugin")]
    assert len(plugins) == 7
    for plugin in plugins:
        name = plugin.get("filename").removeprefix("gz-sim-").removesuffix("-system")
        folder = systems / name.replace("-", "_")
        assert re.search(rf"gz_add_system\({name}\s", (folder / "CMakeLists.txt").read_text())
        assert all(f'"{word}"' in code(folder) for word in (plugin.get("name"), *(tag.tag for tag in plugin))), name


def test_sdformat_has_our_sensors_tags():
    specification = source("SDFORMAT_SOURCE") / "sdf/1.11"

    def check(element, definition):
        known = {each.get("name"): each for each in definition.findall("element")}
        for include in definition.findall("include"):
            root = ElementTree.parse(specification / include.get("filename")).getroot()
            known[root.get("name")] = root
        for child in element:
            if child.tag != "gz_frame_id":  # gz-sensors' own
                check(child, known[child.tag])

    definition = ElementTree.parse(specification / "sensor.sdf").getroot()
    for sensor in ElementTree.fromstring(urdf(*SWITCHES)).iter("sensor"):
        assert re.search(rf"\b{sensor.get('type')}\b", definition.findtext("attribute[@name='type']/description"))
        check(sensor, definition)


def test_gz_sensors_names_frames_and_topics_as_we_expect():
    text = code(source("GZ_SENSORS_SOURCE") / "src")
    entries = yaml.safe_load((ROOT / "config/bridge/cameras.yaml").read_text())
    assert '"gz_frame_id"' in text
    assert all(f'Topic() + "/{entry["gz_topic_name"].partition("/")[2]}"' in text for entry in entries)


@pytest.mark.parametrize("part", ["base", *SWITCHES])
def test_ros_gz_bridges_our_types(part):
    bridge = source("ROS_GZ_SOURCE") / "ros_gz_bridge"
    release = tuple(map(int, ElementTree.parse(bridge / "package.xml").findtext("version").split(".")))
    if part == "sonar" and release < (1, 0, 12):
        pytest.skip("this checkout of ros_gz is older than 1.0.12, which added Range")
    for entry in yaml.safe_load((ROOT / f"config/bridge/{part}.yaml").read_text()):
        assert all(f'"{word}"' in code(bridge / "src") for word in (*entry, entry["direction"]))
        ros = entry["ros_type_name"].rpartition("/")[2]
        gazebo = entry["gz_type_name"].removeprefix("gz.msgs.")
        assert f"Mapping('{ros}', '{gazebo}')" in (bridge / "ros_gz_bridge/mappings.py").read_text()


def test_ros_gz_has_our_parameters():
    ros_gz = source("ROS_GZ_SOURCE")
    for each in stock_programs("ros_gz"):
        assert each.executable in (ros_gz / each.package / "CMakeLists.txt").read_text()
        assert faults(each.parameters, code(ros_gz / each.package / "src")) == []


def test_rviz_has_our_classes_and_their_properties():
    rviz = source("RVIZ_SOURCE")
    text = code(rviz / "rviz_default_plugins") + code(rviz / "rviz_common")
    classes = set(re.findall(r'<class\s+name="([^"]+)"', code(rviz / "rviz_default_plugins", (".xml",))))
    classes |= {f"rviz_common/{name}" for name in re.findall(r'"rviz_common", "([^"]+)"', text)}

    def check(tree):
        for key, value in tree.items() if isinstance(tree, dict) else ():
            assert f'"{key}"' in text
            assert key != "Class" or not value or value in classes
            assert not key.endswith(("Policy", "Style", "Scheme", "Source")) or f'"{value}"' in text
            for branch in value if isinstance(value, list) else [value]:
                check(branch)

    check(yaml.safe_load((ROOT / "config/cornerwise.rviz").read_text()))
