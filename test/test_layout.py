"""The import rule, and the promise that the algorithms need no ROS."""

import ast
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from support.paths import ROOT

PARTS = ["blind_spot_costmap", "cornerwise_sim", "dwv_planner", "flow_planner", "people_tracker", "wall_follow_bt"]
OURS = {"cornerwise", "cornerwise_core", *PARTS}


def imported_by(files):
    nodes = [node for file in files for node in ast.walk(ast.parse(file.read_text()))]
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    return {name.partition(".")[0] for name in names}


@pytest.mark.parametrize("package", [*PARTS, "cornerwise_core"])
def test_a_package_imports_only_from_below(package):
    assert imported_by((ROOT / package).rglob("*.py")) & OURS <= {package, "cornerwise_core"}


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
    assert {{"PIL": "pil", "lark": "lark-parser"}.get(name, name) for name in imported} - keys == {"open3d", "rosbags"}
