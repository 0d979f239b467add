import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.walls.worlds import floor_plan, random_route
from cornerwise.runner.in_process import simulate
from cornerwise_core.geometry import Pose
from cornerwise_sim.scenarios.loader import load_scenarios
from cornerwise_sim.scenarios.scenario import Laser
from cornerwise_sim.simulation import Outcome
from support.paths import ROOT
from support.trees import bin_at, perform, person
from support.worlds import scan_of
from wall_follow_bt.corridors.corridor import Corridor
from wall_follow_bt.params import CorridorParams

GO = "Keep_on going_along_corridor. "
HALL = (-1, -1, 14, 1)
# A side passage on the left at 3 m, a crossing at 7 m, and a T at 11 m.
FLOOR = floor_plan([(-1, -1, 12, 1), (2.2, 0, 3.8, 4), (6, -5, 8, 5), (10, -6, 12, 6)])


@given(st.floats(1.5, 3), st.floats(-0.4, 0.4), st.floats(-0.55, 0.55))
def test_a_corridor_s_direction_and_walls_are_found_among_clutter(width, aside, yaw):
    walls = floor_plan([(-9, -width / 2, 9, width / 2), (1, 0, 1.9, width / 2 + 0.2), (3, -6, 4.5, 0)])
    scan = scan_of(walls, [(2.5, 0.3, 0.2)], (0, aside, yaw), fov=4.2, reach=5.6, rng=np.random.default_rng(0))
    corridor = Corridor(scan.pose, CorridorParams())
    corridor.update(scan.pose, [scan])
    assert corridor.axis.yaw == pytest.approx(0, abs=0.01)
    assert list(corridor.walls.values()) == pytest.approx([width / 2 - aside, width / 2 + aside], abs=0.03)


@pytest.mark.parametrize(
    ("condition", "x"),
    [
        ("no_left_wall", 3),
        ("no_left_wall at 2nd", 7),
        ("no_left_wall and no_right_wall at 2nd", 11),
        ("no_right_wall and no_front_wall", 7),
        ("front_wall", 11),
        ("no_left_wall and for 7.8 m", 7),
        ("left_wall and right_wall and for 5 m", 5),
        ("for 4.5 m", 4.5),
    ],
)
def test_a_condition_picks_its_place(condition, x):
    result = perform(f"{GO}When {condition}, Exec stop.", FLOOR, (0, 0.2, 0.2))
    assert result.runner.is_done
    assert result.end == pytest.approx((x, 0, 0), abs=0.25)


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("no_right_wall and left_wall", "the corridor ends after 11."),
        ("no_right_wall and for 2 m", "no such place came within 3.5 m"),
        ("no_left_wall and for 11 m at 2nd", "the 2nd such place came after only"),
    ],
)
def test_a_route_that_cannot_be_completed_stops_the_robot_and_names_the_step(condition, message):
    result = perform(f"{GO}When for 0 m, Exec go_straight. {GO}When {condition}, Exec stop.", FLOOR)
    assert result.note.startswith("step 2 (Keep_on going_along_corridor. When no_")
    assert message in result.note
    assert result.trace.speeds[-1] == 0


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_going_straight_and_turning_do_not_count_the_same_junction_twice(preset):
    text = (
        f"{GO}When no_left_wall Exec go_straight. {GO}When no_left_wall Exec turn_right. {GO}When front_wall Exec stop."
    )
    result = perform(text, FLOOR, preset=preset)
    assert result.runner.is_done
    assert result.end == pytest.approx((7 if preset == "default" else 6.5, -4.2, -math.pi / 2), abs=0.15)
    assert result.trace.speeds[np.abs(result.trace.points[:, 0] - 3.2) < 0.6].min() > 0.25


@pytest.mark.parametrize(
    "world",
    [
        {"rooms": [(2, 0, 3.8, 1.7)]},  # a deep, double door's recess
        {"rooms": [(2, 0, 2.9, 1.15), (0.5, 1.1, 4.5, 4)]},  # a room with its door open
        {"people": [person((0, 5, 0.65), (6, -0.7, 0.65))]},  # whose shadow hides the wall
        {"people": [person((0, 7, 1.0), (60, 7, 1.0))]},  # standing in the opening
        {"people": [person((0, 0.9, 0.65), (13, 8.5, 0.65))]},  # walking alongside
        {"laser": Laser(180, 181, 4.0)},
    ],
    ids=["recess", "open door", "passer-by", "loiterer", "companion", "small laser"],
)
def test_only_a_real_opening_is_a_junction(world):
    walls = floor_plan([HALL, (6, 0, 8, 5), *world.get("rooms", [])])
    others = {name: value for name, value in world.items() if name != "rooms"}
    result = perform(GO + "When no_left_wall, Exec stop.", walls, **others)
    assert result.runner.is_done
    assert result.end.x == pytest.approx(7, abs=0.6)


def test_someone_who_stands_in_an_opening_does_not_make_two_of_it():
    walls = floor_plan([HALL, (3, 0, 6, 5), (9, 0, 11, 5)])
    someone = person((0, 4.5, 1.0), (60, 4.5, 1.0))
    assert perform(GO + "When no_left_wall at 2nd, Exec stop.", walls, people=[someone]).end.x == pytest.approx(
        10, abs=0.3
    )


def test_it_weaves_through_gaps_and_returns_to_the_middle():
    bins = [bin_at(2, 0.1), bin_at(2, 0.6), bin_at(4, -0.2), bin_at(4, -0.7), bin_at(5.5, 0.7)]
    result = perform(GO + "When for 9 m, Exec stop.", floor_plan([HALL]), obstacles=bins)
    x, y = result.trace.points.T
    assert result.runner.is_done
    assert np.interp([2, 4, 8.4], x, y) == pytest.approx([-0.55, 0.5, 0], abs=0.15)


def test_it_steps_aside_for_someone_who_walks_straight_at_it():
    result = perform(GO + "When for 6 m, Exec stop.", floor_plan([HALL]), people=[person((0, 8, 0), (8, -0.5, 0))])
    assert result.runner.is_done


@pytest.mark.parametrize(("leave_at", "note"), [(7, ""), (60, "blocked for 5 s")])
def test_people_who_fill_the_corridor_are_no_front_wall_and_are_waited_for(leave_at, note):
    people = [person((0, 2.5, y), (leave_at, 2.5, y)) for y in (-0.62, 0, 0.62)]
    walls = floor_plan([(-1, -1, 5, 1)])
    result = perform(GO + "When front_wall, Exec stop.", walls, people=people, told={"wall_follow.patience": 5})
    assert result.runner.is_done == (not note)
    assert note in result.note
    assert result.end.x == pytest.approx(1.7 if note else 4.2, abs=0.25)


def test_the_blind_spots_slow_the_robot_at_a_junction():
    walls = floor_plan([(-1, -0.75, 9, 0.75), (3, -4, 5, 4)])

    def slowest(**told):
        trace = perform(GO + "When for 5.5 m, Exec stop.", walls, told={"corridor.keep": "left", **told}).trace
        return trace.speeds[(trace.points[:, 0] > 1) & (trace.points[:, 0] < 3)].min()

    assert slowest() < 0.6 < 0.64 < slowest(**{"blind_spots.enabled": False})


@pytest.mark.parametrize(
    ("text", "end"),
    [
        ("Keep_on following_left_wall. When no_left_wall, Exec turn_right.", (3, 0.5, -math.pi / 2)),
        ("Keep_on following_right_wall. When no_left_wall at 2nd, Exec stop.", (7, -0.5, 0)),
        (
            f"{GO}When no_right_wall Exec turn_left. Keep_on following_right_wall. When for 3 m Exec stop.",
            (7.5, 2.9, math.pi / 2),
        ),
        ("Keep_on following_left_wall. When no_left_wall Exec go_straight. " * 2, (7.1, 0.5, 0)),
        ("Keep_on following_left_wall. When front_wall, Exec stop.", (2.7, 3.2, math.pi / 2)),
    ],
)
def test_wall_jobs_take_the_same_conditions(text, end):
    result = perform(text, FLOOR)
    assert result.runner.is_done
    assert result.end == pytest.approx(end, abs=0.2)


def test_a_bent_corridor_has_no_junction():
    angles = np.linspace(-0.2, 1.5, 40)
    rings = [Pose(0, 6).apply(radius * np.column_stack([np.sin(angles), -np.cos(angles)])) for radius in (5, 7)]
    walls = np.vstack([np.hstack([ring[:-1], ring[1:]]) for ring in rings])
    result = perform(GO + "When no_left_wall, Exec stop.", walls, time_limit=12)
    assert (result.runner.is_done, result.note) == (False, "")
    assert math.dist(result.end[:2], (0, 6)) == pytest.approx(6, abs=0.25)
    assert result.trace.length > 6


def test_an_open_space_is_no_corridor():
    assert (
        "no wall of a corridor"
        in perform(GO + "When no_left_wall Exec stop.", told={"wall_follow.search_distance": 1}).note
    )


@pytest.mark.parametrize(
    "scenario",
    [
        random_route(18),
        random_route(104),
        *(load_scenarios(ROOT / f"worlds/{name}.yaml")[0] for name in ("directions", "sawtooth")),
    ],
    ids=lambda scenario: scenario.name,
)
def test_whole_scenarios(scenario):
    run = simulate(scenario, record=True)
    assert (run.outcome, run.note) == (Outcome.ARRIVED, "")
    assert math.dist(run.frames[50].chosen[0], run.trace.points[100]) < 0.01
