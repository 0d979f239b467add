import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornerwise.cli import main
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import InputError
from cornerwise_sim.scenarios import scenario
from wall_follow_bt import Pilot, Side, compile_route
from wall_follow_bt.route import steps as parts
from wall_follow_bt.route.grammar import ACTIONS, JOBS
from wall_follow_bt.route.language import parse_route
from wall_follow_bt.route.steps import Condition, Route, Step, Target

GO = "Keep_on going_along_corridor. "
ROUTE = GO + "When no_left_wall and for 20 m and front_wall at 2nd, Exec turn_left."

walls = st.dictionaries(st.sampled_from(["left", "right", "front"]), st.booleans(), min_size=1)
metres = st.integers(0, 9999).map(lambda centimetres: centimetres / 100)
conditions = st.builds(Condition, walls, st.none() | metres, st.integers(1, 125)) | st.builds(
    Condition, st.just({}), metres
)
lengths = metres.filter(bool)
coordinates = st.integers(-9999, 9999).map(lambda centimetres: centimetres / 100)
angles = st.integers(-720, 720).map(math.radians)
sides = st.sampled_from(Side)
poses = st.builds(Target, coordinates, coordinates, angles, st.booleans())
targets = st.builds(Target, coordinates, coordinates, st.none() | angles, st.booleans())
wall_ends = st.builds(Target, coordinates, st.just(-1.0)), st.builds(Target, coordinates, metres)
commands = st.one_of(
    st.builds(parts.Approach, targets, st.none() | sides),
    st.builds(parts.Rotation, angles, st.booleans()),
    st.builds(parts.Reverse, lengths, st.none() | lengths),
    st.builds(parts.Fix, *wall_ends),
)
actions = st.sampled_from(ACTIONS) | commands
anywhere = st.builds(parts.Past, poses) | st.builds(parts.PoseFixed, *wall_ends)
any_step = st.one_of(
    st.builds(Step, st.sampled_from(JOBS) | st.builds(parts.Line, poses), conditions | anywhere, actions),
    st.builds(
        Step, st.builds(parts.Arc, sides, lengths, poses), st.builds(parts.Turned, angles.map(abs)) | anywhere, actions
    ),
    st.builds(Step, st.none(), st.none(), commands),
)
step_lists = st.lists(any_step, min_size=1, max_size=3)
starts = st.none() | st.builds(Target, coordinates, coordinates, angles)
routes = st.builds(Route, step_lists) | st.builds(Route, step_lists, st.just(True), starts)


def test_what_a_step_means():
    meant = Step("going_along_corridor", Condition({"left": False, "front": True}, 20.0, 2), "turn_left")
    assert parse_route(ROUTE) == Route([meant])
    assert parse_route(
        "# to the lift\nkeep on going along corridor."
        "when no left wall and for 2e1m and front_wall at 2 ND Exec turn left."
    ) == Route([meant])


@given(routes, st.randoms(use_true_random=False))
def test_case_spacing_line_breaks_and_the_comma_do_not_matter(route, random):
    text = str(route).replace(", Exec", random.choice([",", "", " ,"]) + " Exec")
    text = re.sub(
        "[ _]" if random.random() < 0.5 else " ",
        lambda _: random.choice([" ", "\t ", "\n", "\r\n", "\r", "\u00a0"]),
        text,
    )
    assert parse_route("".join(random.choice([each.lower(), each.upper()]) for each in text)) == route
    assert scenario.Route(f"# Use_map.\n{text}").needs_localiser == route.needs_localiser


def test_what_motion_commands_mean():
    text = "use map from (1 m, \u22122 m, 90°). exec stop at (+.5, -1e1) relative. Exec spin -4 rad. Exec spin to 0deg."
    actions = [parts.Approach(Target(0.5, -10, None, True)), parts.Rotation(-4), parts.Rotation(0, is_heading=True)]
    assert parse_route(text) == Route([Step(None, None, each) for each in actions], True, Target(1, -2, math.pi / 2))


@given(st.just(ROUTE) | routes.map(str), st.floats(0, 1), st.integers(0, 9), st.text(max_size=3))
def test_any_damage_is_either_still_a_route_or_refused_with_its_place(text, where, cut, added):
    at = round(where * len(text))
    try:
        outcome = str(parse_route(text[:at] + added + text[at + cut :]))
    except InputError as error:
        outcome = str(error)
    assert re.match(r"line \d+, column \d+: .*expected |Keep_on |Exec |Use_map", outcome)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1, column 1: the route ends; expected Keep_on"),
        (
            GO + "\r\n  When no_lfet_wall",
            r"line 2, column 8: found 'no_lfet_wall'; expected left_wall, .* or for \(did you mean 'no_left_wall'",
        ),
        (GO + "When left_wall stop.", "line 1, column 46: found 'stop'; expected and, at, Exec or ','"),
        (GO + "When left_wall Exec stop\n", "line 1, column 55: the route ends; expected '.'"),
        (GO + "When left_wall Exec stopp.", r"found 'stopp'; expected stop, turn_left, .* \(did you mean 'stop'"),
        (GO + "When for -3 m Exec stop.", "column 40: found '-'; expected a number"),
        (GO + "When for 3 mm Exec stop.", "found 'mm'; expected m"),
        (GO + "When for 3,5 m Exec stop.", "found ','; expected m"),
        (GO + "When for 1e999 m Exec stop.", "one finite distance"),
        (GO + "When for 3 m and for 4 m Exec stop.", "column 52: .* one finite distance"),
        (GO + "When for 3 m at 2nd Exec stop.", "a wall condition to count"),
        (GO + "When left_wall at 0th Exec stop.", "found '0th'; expected 1st"),
        (GO + "When left_wall and no_left_wall Exec stop.", "column 50: .* not both"),
        ("Exec spin 90.", "column 14: the route ends; expected deg, ° or rad"),
        ("Exec stop_at (1,5, 2,5).", "column 21: found ','; expected deg, ° or rad"),
        ("Exec stop_at (1, 2) relativ.", r"column 21: .* expected relative or '.' \(did you mean 'relative'"),
        ("Exec stop_at (1e9, 2).", "column 15: found '1e9'; expected a number within"),
        ("Exec back_up -1 m.", "column 14: found '-'; expected a number"),
        ("Exec back_up 1 m at 0 m/s.", "column 21: found '0'; expected a number above 0"),
        ("Exec go_straight.", "column 6: .* expected Keep_on and When before it"),
        ("Exec stop.\nUse_map.", "line 2, column 1: found 'Use_map'; expected Keep_on or Exec"),
        ("Use_map from (1, 2). Exec stop.", r"column 19: found '\)'; expected m or ','"),
        ("Use_map from (1, 2, 0 deg) relative. Exec stop.", "column 28: .* remove that word"),
        ("Exec fix_pose by wall (0, 0) to (0.5, 0).", "column 33: .* 0.5 m long; expected 1 m or more"),
        ("Exec fix_pose by wall (0, 0, 3 deg) to (5, 0).", "column 30: .* no heading"),
        (GO + "When turned 90 deg Exec stop.", "column 36: .* only an arc turns"),
        ("Keep_on following_left_arc radius 1 m. When left_wall Exec stop.", "column 45: .* expected for, turned or"),
    ],
)
def test_an_error_gives_the_line_the_column_and_the_words_expected(text, message):
    with pytest.raises(InputError, match=message):
        parse_route(text)


def test_a_route_that_needs_a_laser_is_refused_by_a_robot_with_sonar():
    pilot = Pilot(Settings(overrides={"wall_follow.sensor": "sonar"}))
    by_wall = "Keep_on following_left_wall. "
    with pytest.raises(InputError, match="step 2: following a corridor needs a laser"):
        compile_route(pilot, by_wall + "When for 1 m Exec stop." + ROUTE)
    with pytest.raises(InputError, match="step 1: the condition 'front_wall' needs a laser"):
        compile_route(pilot, by_wall + "When front_wall Exec stop.")
    with pytest.raises(InputError, match="step 1: fix_pose, unlike the condition pose_fixed, needs a laser"):
        compile_route(pilot, "Exec fix_pose by wall (0, 1) to (2, 1).")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_dry_run_prints_the_same_tree_from_a_file_as_from_text(tmp_path, capsys, encoding):
    (file := tmp_path / "my route").write_text(ROUTE.replace(". ", ".\r\n"), encoding)
    assert main(["route", ROUTE, "--dry-run"]) == 0
    printed = capsys.readouterr().out
    assert printed.splitlines()[3:] == [
        "      go along the corridor",
        "      no_left_wall and front_wall and for 20 m at 2nd",
        "    turn left",
    ]
    assert (main(["route", str(file), "--dry-run"]), capsys.readouterr().out) == (0, printed)


def test_the_command_refuses_a_bad_route_before_it_looks_for_a_robot(tmp_path, capsys):
    (file := tmp_path / "route.txt").write_text(GO + "\nWhen wall")
    for given_, message in ((file, f"{file}, line 2, column 6"), (tmp_path / "gone.txt", "cannot be read")):
        assert main(["route", str(given_)]) == 2
        assert message in capsys.readouterr().err
