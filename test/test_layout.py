"""The import rule, and the promise that the algorithms need no ROS."""

import ast
import importlib
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from support.paths import ROOT

PARTS = ["blind_spot_costmap", "cornerwise_sim", "dwv_planner", "flow_planner", "people_tracker", "wall_follow_bt"]
OURS = {"cornerwise", "cornerwise_core", *PARTS}
ROS_FOLDERS = {"ros", "controller_server", "client", "check", "docgen", "launching", "commands"}
ROS_GLUE = ["messages", "node", "io", "safety"]


def imported_by(files):
    nodes = [node for file in files for node in ast.walk(ast.parse(file.read_text()))]
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    return {name.partition(".")[0] for name in names}


@pytest.mark.parametrize("package", [*PARTS, "cornerwise_core"])
def test_a_package_imports_only_from_below(package):
    assert imported_by((ROOT / package).rglob("*.py")) & OURS <= {package, "cornerwise_core"}


def test_ros_is_imported_only_by_the_ros_side():
    def is_ros(name):
        return name in {"rclpy", "bond", "builtin_interfaces", "rcl_interfaces"} or name.endswith(("_msgs", "_srvs"))

    files = [file.relative_to(ROOT) for package in OURS for file in (ROOT / package).rglob("*.py")]
    with_ros = [file for file in files if any(map(is_ros, imported_by([ROOT / file])))]
    assert with_ros
    assert [file for file in with_ros if ROS_FOLDERS.isdisjoint(file.parts[1:-1])] == []


@pytest.mark.parametrize("level", range(len(ROS_GLUE)), ids=ROS_GLUE)
def test_the_ros_glue_imports_only_from_below(level):
    files = (ROOT / "cornerwise_core/ros" / ROS_GLUE[level]).glob("*.py")
    used = set(re.findall(r"from cornerwise_core\.ros\.(\w+)", "".join(file.read_text() for file in files)))
    assert used <= set(ROS_GLUE[: level + 1])


def test_one_file_relies_on_the_insides_of_rclpy():
    insides = re.compile(r"take_message|rclpy\.impl|\.callback\b|\.Impl\b|_action/(send|cancel)_goal")
    files = [file for package in OURS for file in (ROOT / package).rglob("*.py")]
    found = {file.name for file in files if insides.search(file.read_text().replace("undo.callback", ""))}
    assert found == {"rclpy_internals.py"}


@pytest.mark.parametrize("package", sorted(OURS))
def test_every_public_name_has_a_docstring(package):
    module = importlib.import_module(package)
    public = {name: getattr(module, name) for name in getattr(module, "__all__", ())}
    assert [name for name, each in public.items() if not each.__doc__ or each.__doc__.startswith(f"{name}(")] == []


def test_set_up_needs_only_the_standard_library():
    assert imported_by((ROOT / "bootstrap").glob("*.py")) <= {"bootstrap", *sys.stdlib_module_names}


def test_the_outsiders_import_nothing_of_ours():
    assert not imported_by([ROOT / "test/support/driver.py", ROOT / "test/support/irsim_bridge.py"]) & OURS
    assert not imported_by([ROOT / "test/support/client.py", ROOT / "test/cornerwise/test_plain_client.py"]) & OURS


def test_the_public_names_import_with_no_ros():
    code = "import sys; sys.modules['rclpy'] = None\n" + "\n".join(f"from {name} import *" for name in OURS)
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


def test_package_xml_names_all_that_is_imported_but_the_optional_libraries():
    files = [file for folder in (*OURS, "launch") for file in (ROOT / folder).rglob("*.py")]
    imported = imported_by(files) - OURS - sys.stdlib_module_names
    keys = {each.text.removeprefix("python3-") for each in ElementTree.parse(ROOT / "package.xml").iter("exec_depend")}
    unnamed = {{"PIL": "pil", "lark": "lark-parser"}.get(name, name) for name in imported} - keys
    assert unnamed == {"navground", "open3d", "rosbags", "lz4", "backports", "compression"} - sys.stdlib_module_names
