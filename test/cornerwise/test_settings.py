import pytest

from cornerwise.docgen.parameters import parameter_page
from cornerwise.parameters.command_line import resolve
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import InputError
from support.paths import ROOT


def test_set_beats_the_file_and_other_nodes_sections_are_left_alone(tmp_path):
    (tmp_path / "p.yaml").write_text(
        "amcl: {ros__parameters: {alpha1: 0.2}}\n"
        "robot1: {controller_server: {ros__parameters: {preset: paper, robot.radius: 0.3, robot: {max_speed: 1}}}}\n"
    )
    settings = resolve(None, tmp_path / "p.yaml", ["robot.max_speed=2"])
    assert (settings.preset, settings[RobotParams].radius, settings[RobotParams].max_speed) == ("paper", 0.3, 2.0)


def test_two_values_for_one_parameter_are_refused(tmp_path):
    (tmp_path / "p.yaml").write_text(
        "/**: {ros__parameters: {robot.radius: 0.2}}\nnavigator: {ros__parameters: {robot.radius: 0.3}}\n"
    )
    with pytest.raises(InputError, match="two values"):
        resolve(None, tmp_path / "p.yaml", [])


def test_the_shipped_robot_is_the_default_one():
    assert resolve(None, ROOT / "config/turtlebot2.yaml", [])[RobotParams] == RobotParams()


def test_the_parameter_page_is_up_to_date():
    page = (ROOT / "docs/parameters.md").read_text()
    assert page == parameter_page(), "run: .venv/bin/python -m cornerwise.docgen.parameters > docs/parameters.md"


def test_set_takes_ros_s_spelling_a_bare_list_and_the_preset():
    settings = resolve(None, None, ["robot.radius:=0.3", "scan_topics=front, back", "preset=Paper"])
    assert (settings.preset, settings.overrides) == ("paper", {"robot.radius": 0.3, "scan_topics": ("front", "back")})


def test_one_value_in_two_spellings_is_one_value_and_a_misspelt_node_is_warned_of(tmp_path, caplog):
    (tmp_path / "p.yaml").write_text(
        "/**: {ros__parameters: {sensors: Both}}\nnavigator: {ros__parameters: {sensors: both}}\n"
        "people_tracker: {ros__parameters: }\nplaner_server: {ros__parameters: {planner.tolerance: 1}}\n"
        "smoother_server: {ros__parameters: {a: 1}}\n"
    )
    assert resolve(None, tmp_path / "p.yaml", []).overrides == {"sensors": "both"}
    (warning,) = caplog.messages
    assert "'planer_server' is ignored; did you mean 'planner_server'?" in warning
