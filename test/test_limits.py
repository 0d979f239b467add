"""Each stated limit is in the docs, and input past it is refused by name."""

import gzip
import json
import math
import re

import numpy as np
import pytest

from cornerwise.parameters.command_line import resolve
from cornerwise.replay import read_log
from cornerwise_core import maps
from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import Code, InputError, NavigationError
from cornerwise_core.geometry import Pose, Twist
from cornerwise_core.io import size_limits
from cornerwise_core.io.yaml_files import parse_yaml, read_yaml
from cornerwise_core.maps import OccupancyMap, load_map
from cornerwise_core.spatial.grid import Grid
from cornerwise_core.spatial.path import Path
from cornerwise_sim.scenarios.loader import load_scenarios
from flow_planner import GlobalPlanner, TrajectoryTracker
from flow_planner.trajectory.timing import LONGEST_WAIT
from support.paths import ROOT
from support.worlds import box, document, scenario, wall_map, write_map
from wall_follow_bt.route.language import parse_route


def refused(limit, kind=InputError):
    return pytest.raises(kind, match=f"over the limit of {limit}")


def test_the_page_states_every_limit_and_no_other():
    rows = [line.split("|")[2] for line in (ROOT / "docs/limits.md").read_text().splitlines() if line[:2] == "| "]
    stated = set(re.findall(r"\d[\d,.]* (?:in )?\w+", " ".join(rows)))
    defined = {str(each) for each in vars(size_limits).values() if isinstance(each, size_limits.Limit)}
    assert stated == {*defined, f"{LONGEST_WAIT:,.0f} s", f"{maps.MIN_RESOLUTION:g} m", f"{maps.MAX_RESOLUTION:g} m"}


def test_a_map_is_limited_wherever_it_comes_from(tmp_path):
    with refused(size_limits.MAP_CELLS):
        OccupancyMap(Grid(Pose(), 0.05, (10_001, 10_000)), np.broadcast_to(np.int8(0), (10_001, 10_000)))
    with refused(size_limits.MAP_CELLS):
        scenario(walls=[[0, 0, 1, 0], [600, 600, 601, 600]]).prior_map()
    for side in (10_001, 1_000_000):  # only the header is there to be read
        (tmp_path / "vast.pgm").write_text(f"P5 {side} {side} 255\n")
        with refused(size_limits.MAP_CELLS):
            load_map(write_map(tmp_path, [[0]], image="vast.pgm"))
    with pytest.raises(InputError, match=r"map\.yaml: the map's resolution is 1e-09; expected 0\.001 to 100 m"):
        load_map(write_map(tmp_path, [[0]], resolution=1e-9))


@pytest.mark.parametrize(
    ("keys", "limit"),
    [
        ({"name": "é" * 101}, size_limits.NAME_SIZE),
        ({"time_limit": 86_401}, size_limits.RUN_TIME),
        (
            {"robot": {"start": [1, 2, 0], "laser": {"beams": size_limits.LASER_BEAMS.maximum + 1}}},
            size_limits.LASER_BEAMS,
        ),
        ({"robot": {"start": [1, 2, 0], "laser": {"range": 1001}}}, size_limits.SENSOR_RANGE),
        ({"walls": [0] * 100_001}, size_limits.WALLS),
        ({"obstacles": [0] * 10_001}, size_limits.OBSTACLES),
        ({"obstacles": [{"polygon": [0] * 1001}]}, size_limits.OUTLINE_CORNERS),
        ({"people": [0] * 2001}, size_limits.PEOPLE),
        ({"fixed_sensors": [0] * 101}, size_limits.FIXED_SENSORS),
        ({"stops": [0] * 2001}, size_limits.WAYPOINTS),
        ({"keep_out": [0] * 101}, size_limits.ZONES),
        ({"rough": [0] * 101}, size_limits.ROUGH_STRIPS),
    ],
)
def test_a_scenario_is_limited(tmp_path, keys, limit):
    (tmp_path / "s.yaml").write_text(json.dumps(document() | keys))
    with refused(limit):
        load_scenarios(tmp_path / "s.yaml")


def test_a_suite_a_number_an_outline_and_a_route_are_limited(tmp_path):
    (tmp_path / "s.yaml").write_text("--- {}\n" * 10_001)
    with refused(size_limits.SCENARIOS):
        load_scenarios(tmp_path / "s.yaml")
    with pytest.raises(InputError, match=f"at most {size_limits.MAGNITUDE}"):
        scenario(start=(1e300, 0, 0))
    with refused(size_limits.OUTLINE_CORNERS):
        RobotParams(footprint=[[math.cos(turn), math.sin(turn)] for turn in np.arange(1001) / 160])
    with refused(size_limits.ROUTE_TEXT):
        parse_route("Keep_on following_left_wall. When for 1 m, Exec stop.\n" * 2000)


def test_a_file_is_limited_in_size(tmp_path, monkeypatch):
    with (tmp_path / "big.yaml").open("wb") as file:
        file.truncate(size_limits.FILE_SIZE.maximum + 1)
    with refused(size_limits.FILE_SIZE):
        read_yaml(tmp_path / "big.yaml")
    monkeypatch.setattr(size_limits, "LOG_LINE", size_limits.Limit(1000, "characters"))
    (tmp_path / "log.gz").write_bytes(gzip.compress(bytes(1001)))
    with refused("1,000 characters"):
        list(read_log(tmp_path / "log.gz", Settings()))


def test_nesting_is_limited_even_through_aliases():
    assert parse_yaml("[" * 32 + "]" * 32, "")
    chain = "a0: &a0 []\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}]\n" for i in range(40))
    for text in ("[" * 33 + "]" * 33, "- " * 100_000, chain):
        with refused(size_limits.YAML_DEPTH):
            parse_yaml(text, "")
    with pytest.raises(InputError, match="nesting"):  # some versions of libyaml object first
        resolve(None, None, ["robot.footprint='" + "[" * 100_000 + "'"])


@pytest.mark.parametrize("level", ["[*a{0}, *a{0}, *a{0}]", "{{<<: [*a{0}, *a{0}, *a{0}]}}"])
def test_aliases_cannot_multiply_without_bound(level):
    with refused(size_limits.YAML_ALIASES):
        parse_yaml("a0: &a0 {k: 1}\n" + "".join(f"a{i + 1}: &a{i + 1} {level.format(i)}\n" for i in range(25)), "")


@pytest.mark.parametrize(
    ("points", "limit"),
    [
        (np.array([[0, 0], [100_001.0, 0]]), size_limits.PATH_LENGTH),
        (np.broadcast_to(0.0, (5_000_001, 2)), size_limits.PATH_POINTS),
        (np.array([[1e300, 0]]), size_limits.MAGNITUDE),
    ],
)
def test_a_path_is_limited(points, limit):
    with refused(limit, NavigationError) as caught:
        TrajectoryTracker().follow(Path(points))
    assert caught.value.code == Code.INVALID_PATH


@pytest.mark.parametrize(
    ("goals", "has_map", "limit", "code"),
    [
        ([Pose(2, 2)] * 2001, True, size_limits.WAYPOINTS, Code.NO_VALID_PATH),
        ([Pose(199, 2), Pose(1, 2)] * 300, True, size_limits.PATH_LENGTH, Code.NO_VALID_PATH),
        ([Pose(600, 600)], False, size_limits.MAP_CELLS, Code.GOAL_OUTSIDE_MAP),
        ([Pose(1e308, 0)], False, size_limits.MAGNITUDE, Code.GOAL_OUTSIDE_MAP),
    ],
)
def test_a_request_is_limited(goals, has_map, limit, code):
    planner = GlobalPlanner(Settings(overrides={"costmap.use_map": has_map}))
    if has_map:
        planner.set_map(wall_map(box(0, 0, 200, 4)))
    with refused(limit, NavigationError) as caught:
        planner.request(Pose(1, 2), goals, 0.0)
    assert caught.value.code == code


def test_a_velocity_that_no_robot_has_is_refused():
    with pytest.raises(NavigationError, match="check the odometry"):
        GlobalPlanner().plan(Pose(), [Pose(1, 0)], velocity=Twist(2.0**31, 0))
