import numpy as np
import pytest

from cornerwise_core.errors import InputError
from cornerwise_sim.scenarios.loader import load_scenarios
from cornerwise_sim.simulation import Simulation
from support.paths import ROOT
from support.worlds import document, scenario, write_map, write_scenario
from wall_follow_bt.route.language import parse_route


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"format": 2}, "format is 2; expected 1"),
        ({"wals": []}, "unknown key 'wals'; did you mean 'walls'"),
        ({"name": "../escape"}, "no slash"),
        ({"time_limit": -1}, "above 0"),
        ({"walls": [[0, 0, 1]]}, r"walls\[0\] is \[0, 0, 1\]; expected numbers \[x1, y1, x2, y2\]"),
        ({"map": "gone.yaml"}, "gone.yaml: cannot be read"),
        ({"robot": {"max_speed": 50}}, "robot.max_speed is 50; expected a number from"),
        ({"robot": {"radius": 1, "footprint": []}}, "both radius and footprint"),
        ({"robot": {"laser": {"beams": 1.5}}}, "whole number"),
        ({"obstacles": [{"center": [1, 1]}]}, r"obstacles\[0\]: 'radius' is missing"),
        ({"people": [{"radius": 0.2, "path": [[1, 0, 0], [0, 1, 1]]}]}, "rising order"),
        ({"people": [{"radius": 0.2, "path": [[0, 0, 0], [0, 1, 1]], "reacts": True}]}, "two or more points"),
        ({"people": [{"radius": 0.2, "path": [[0, 0, 0]], "reacts": "often"}]}, "one of true, false"),
        ({"manners": {"keep": "middle"}}, "manners: keep is 'middle'; expected one of left, right"),
        ({"robot": {"laser": {"mount": [590, 0, 0]}}}, "mount is .* within 5 m"),
        ({"task": {"follow_wall": "up"}}, "one of left, right"),
    ],
)
def test_a_bad_scenario_is_refused_with_its_cause(keys, message):
    with pytest.raises(InputError, match=f"scenario.yaml.*{message}"):
        scenario(**keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"start": (50, 2, 0)}, r"start \(50, 2\) is off the map"),
        ({"goal": (5, -40)}, r"goal \(5, -40\) is off the map"),
        ({"goal": (6.0, 2)}, "inside a wall"),
        ({"start": (0.1, 2, 0)}, "overlaps a wall"),
        ({"obstacles": [{"polygon": [[0.3, 1], [2, 1], [2, 3], [0.3, 3]]}]}, "overlaps a wall or an obstacle"),
    ],
)
def test_an_impossible_start_or_goal_is_refused(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        Simulation(scenario(map=str(write_map(tmp_path, np.full((100, 140), 255))), **keys))


def test_choosing_from_a_suite(tmp_path):
    file = write_scenario(tmp_path, *(document(name=name) for name in ("one", "two", "three")))
    assert [each.name for each in load_scenarios(file, first=2)] == ["one", "two"]
    assert [each.name for each in load_scenarios(file, only="three")] == ["three"]
    with pytest.raises(InputError, match="did you mean 'three'"):
        load_scenarios(file, only="tree")
    with pytest.raises(InputError, match="two scenarios are named 'room'"):
        load_scenarios(write_scenario(tmp_path, document(), document()))


def test_manners_are_kept_for_scoring():
    manners = scenario(
        manners={"within": 30, "swing": 75, "keep": "Right", "avoid": {"center": [3, 1], "radius": 0.7}}
    ).manners
    assert (manners.within, manners.swing_deg, manners.keep) == (30, 75, "right")
    assert (manners.avoid.centre.tolist(), manners.avoid.radius) == ([3, 1], 0.7)
    assert scenario(manners={"keep": "left"}).manners.within == scenario().manners.swing_deg == np.inf


def test_the_prior_map_has_the_walls_but_not_the_obstacles():
    plain = scenario()
    cluttered = scenario(obstacles=[{"center": [3, 2], "radius": 0.5}])
    assert plain.prior_map().cells.any()
    assert (plain.prior_map().cells == cluttered.prior_map().cells).all()
    assert scenario(walls=[]).prior_map() is None


@pytest.mark.parametrize("file", sorted((ROOT / "worlds").glob("*.yaml")), ids=lambda file: file.name)
def test_every_shipped_world_can_start(file):
    assert all(Simulation(each).outcome is None for each in load_scenarios(file))


def test_the_first_scenario_of_every_suite_can_start(shared):
    files = sorted((shared / "suites").glob("*.yaml"))
    assert files
    assert all(Simulation(load_scenarios(file, first=1)[0]).outcome is None for file in files)


def test_every_scenario_that_showed_a_fault_can_start(shared):
    scenarios = [each for file in (shared / "faults/scenarios").glob("*.yaml") for each in load_scenarios(file)]
    assert scenarios
    assert all(Simulation(each).outcome is None for each in scenarios)


@pytest.mark.parametrize("name", ["../up", "/root", "a/b", "a\\b", "..", "a\nb", "a\x1b[2J", "a\x9bb", "a\u2028b"])
def test_a_name_is_only_ever_a_file_name(name):
    with pytest.raises(InputError, match="expected a file name"):
        scenario(name=name)


@pytest.mark.parametrize("names", [("Hall", "hall"), ("caf\u00e9", "cafe\u0301"), (7, "7"), ("a", " a ")])
def test_names_that_could_share_a_file_are_refused(tmp_path, names):
    with pytest.raises(InputError, match="two scenarios are named"):
        load_scenarios(write_scenario(tmp_path, *(document(name=name) for name in names)))


STEPS = [
    "Keep_on going_along_corridor. When for 1 m, Exec turn_left.",
    "Keep_on going_along_corridor. When front_wall, Exec stop.",
]


def route_in(tmp_path, block, newline="\n"):
    file = write_scenario(tmp_path)
    file.write_bytes(
        f"# Étage 2\n{file.read_text()}task:\n  route: {block}\nreference_time: 1\n".replace("\n", newline).encode()
    )
    return parse_route(load_scenarios(file)[0].task.text).steps


@pytest.mark.parametrize(("style", "newline"), [(">", "\n"), (">-  # north wing", "\r\n"), (">", "\r"), ("|", "\n")])
def test_a_comment_in_a_route_ends_with_its_line(tmp_path, caplog, style, newline):
    block = f"{style}\n    # {STEPS[1]}\n    {STEPS[0]}  # by the café\n    {STEPS[1]}"
    assert [step.action for step in route_in(tmp_path, block, newline)] == ["turn_left", "stop"]
    assert not caplog.text


def test_a_comment_that_quotes_make_swallow_a_step_gets_a_warning(tmp_path, caplog):
    assert len(route_in(tmp_path, f'"{STEPS[0]}  # by the lifts\n    {STEPS[1]}"')) == 1
    assert "a comment in the route hides a step" in caplog.text


def test_too_many_walls_are_refused_before_the_rest_of_the_file_is_read(tmp_path):
    (file := tmp_path / "vast.yaml").write_text("Walls:\n" + "- 0\n" * 100_001 + "- ]not YAML")
    with pytest.raises(InputError, match="line 100002: walls is over the limit of 100,000 segments"):
        load_scenarios(file)
