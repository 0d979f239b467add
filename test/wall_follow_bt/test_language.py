import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornerwise.cli import main
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import InputError
from wall_follow_bt import Pilot, compile_route
from wall_follow_bt.route.language import ACTIONS, JOBS, Condition, Step, parse_route

GO = "Keep_on going_along_corridor. "
ROUTE = GO + "When no_left_wall and for 20 m and front_wall at 2nd, Exec turn_left."

walls = st.dictionaries(st.sampled_from(["left", "right", "front"]), st.booleans(), min_size=1)
metres = st.integers(0, 9999).map(lambda centimetres: centimetres / 100)
conditions = st.builds(Condition, walls, st.none() | metres, st.integers(1, 125)) | st.builds(
    Condition, st.just({}), metres
)
routes = st.lists(st.builds(Step, st.sampled_from(JOBS), conditions, st.sampled_from(ACTIONS)), min_size=1, max_size=3)


def test_what_a_step_means():
    meant = Step("going_along_corridor", Condition({"left": False, "front": True}, 20.0, 2), "turn_left")
    assert parse_route(ROUTE) == [meant]
    assert parse_route(
        "# to the lift\nkeep on going along corridor."
        "when no left wall and for 2e1m and front_wall at 2 ND Exec turn left."
    ) == [meant]


@given(routes, st.randoms(use_true_random=False))
def test_case_spacing_line_breaks_and_the_comma_do_not_matter(steps, random):
    text = " ".join(map(str, steps)).replace(",", random.choice([",", "", " ,"]))
    text = re.sub(" ", lambda _: random.choice([" ", "\t ", "\n", "\r\n", "\r", "\u00a0"]), text)
    assert parse_route("".join(random.choice([each.lower(), each.upper()]) for each in text)) == steps


@given(st.integers(0, len(ROUTE)), st.integers(0, 9), st.text(max_size=3))
def test_any_damage_is_either_still_a_route_or_refused_with_its_place(at, cut, added):
    try:
        outcome = str(parse_route(ROUTE[:at] + added + ROUTE[at + cut :])[0])
    except InputError as error:
        outcome = str(error)
    assert re.match(r"line \d+, column \d+: .*expected |Keep_on ", outcome)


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
        (GO + "When left_wall Exec stopp.", "found 'stopp'; expected stop, turn_left, turn_right or go_straight"),
        (GO + "When for -3 m Exec stop.", "column 40: found '-'; expected a number"),
        (GO + "When for 3 mm Exec stop.", "found 'mm'; expected m"),
        (GO + "When for 3,5 m Exec stop.", "found ','; expected m"),
        (GO + "When for 1e999 m Exec stop.", "one finite distance"),
        (GO + "When for 3 m and for 4 m Exec stop.", "column 52: .* one finite distance"),
        (GO + "When for 3 m at 2nd Exec stop.", "a wall condition to count"),
        (GO + "When left_wall at 0th Exec stop.", "found '0th'; expected 1st"),
        (GO + "When left_wall and no_left_wall Exec stop.", "column 50: .* not both"),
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
