import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.walls import worlds
from benchmarks.walls.laps import moving_box, straight_error
from cornerwise.runner.in_process import simulate
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Pose
from cornerwise_sim.scenarios.scenario import Laser, WallLap
from cornerwise_sim.simulation import Outcome
from support.trees import bin_at, perform, person
from support.worlds import box
from wall_follow_bt import FollowWall, Pilot, Side, Travelled, until
from wall_follow_bt.walls.contour import contour_bearing
from wall_follow_bt.walls.rules import choose_case

SENSORS = pytest.mark.parametrize("sensor", ["laser", "sonar"])
WALL = [(-3, 0.5, 30, 0.5)]


def follow(metres, side=Side.LEFT, **options):
    return lambda pilot: until(FollowWall(pilot, side, **options), Travelled(pilot, metres))


@SENSORS
@pytest.mark.parametrize("shape", worlds.SHAPES)
def test_a_lap_of_each_shape(shape, sensor):
    assert simulate(worlds.random_lap(shape, sensor, 11)).outcome == Outcome.ARRIVED


@pytest.mark.parametrize(("sensor", "allowed"), [("laser", 0.02), ("sonar", 0.05)])
def test_the_error_along_a_straight_wall(sensor, allowed):
    assert straight_error(sensor, Settings(), 0) < allowed


def test_slanting_echoes_from_a_rough_wall_do_not_make_it_weave():
    assert straight_error("sonar", Settings(overrides={"sim.sonar.scatter": True}), 20) < 0.02


@pytest.mark.parametrize("seed", range(3))
def test_slanting_echoes_at_a_corner_leave_no_phantom_in_the_way(seed):
    walls = np.array([[-1, 0, 3, 0], [3, 0, 3, 6]])
    task = WallLap("right", 0.5, "sonar")
    scenario = worlds.scenario(walls, task, Pose(1, 0.5), name=f"rough_{seed}", stops=[(2.5, 4)])
    points = simulate(scenario, Settings(overrides={"sim.sonar.scatter": True})).trace.points
    assert points[points[:, 1] > 1.2, 0] == pytest.approx(2.5, abs=0.05)
    assert points[-1, 1] > 3.5


@pytest.mark.parametrize(("shape", "sensor", "side"), [("box", "sonar", "left"), ("room", "laser", "right")])
def test_the_published_rule_laps_what_the_thesis_lapped(shape, sensor, side):
    corners = worlds.regular([0.53 if shape == "box" else 2.0], 4)
    run = simulate(worlds.lap(corners, side, sensor, inside=shape == "room"), Settings("paper"))
    assert run.outcome == Outcome.ARRIVED


def test_the_fine_sawtooth_defeats_the_published_rule_but_not_the_default():
    lap = worlds.lap(worlds.sawtooth(1.35, math.radians(20)), "left", "sonar")
    outcomes = [simulate(lap, Settings(preset)).outcome for preset in ("paper", "default")]
    assert outcomes == [Outcome.HIT_OBSTACLE, Outcome.ARRIVED]


@pytest.mark.parametrize("seed", range(3))
def test_a_moving_box(seed):
    assert moving_box("sonar", Settings(), seed).outcome == Outcome.ARRIVED


@pytest.mark.parametrize(
    ("readings", "case", "aside", "degrees"),
    [
        ({"R3": 0.6, "F": 0.3}, 1, 0, -158),
        ({"R2": 0.5}, 1, 0, -135),
        ({"R1": 0.5}, 1, 0, -113),
        ({"F": 0.5, "L1": 0.3}, 1, 0, -90),
        ({"L1": 0.5, "L2": 0.3}, 2, 0, -68),
        ({"L2": 0.5, "L4": 0.3}, 2, 0, -45),
        ({"L4": 0.7, "L3": 0.7, "F": 0.61}, 3, 0.2, 0),
        ({"L3": 0.4, "L4": 0.5}, 3, -0.1, -23),
        ({"L5": 0.9}, 3, 0.4, 23),
        ({"L4": 1.0, "R4": 0.3}, 4, 0, 0),
    ],
)
def test_the_four_cases_match_the_program_in_the_thesis(readings, case, aside, degrees):
    ring = np.array(
        [readings.get(name, math.inf) for name in ["R5", "R4", "R3", "R2", "R1", "F", "L1", "L2", "L3", "L4", "L5"]]
    )
    found, line = choose_case(ring, 0.5, 0.1)
    assert (found, line.y, math.degrees(line.yaw)) == (case, pytest.approx(aside), pytest.approx(degrees, abs=0.51))


@given(st.floats(0.35, 0.75), st.floats(-1, 1))
def test_the_contour_of_a_line_and_of_a_point(gap, yaw):
    line = Pose(yaw=yaw).apply(np.column_stack([np.linspace(-2, 2, 801), np.full(801, gap)]))
    assert contour_bearing(line, 0.5, 0.3, 0.0) == pytest.approx(yaw + math.asin((gap - 0.5) / 0.3), abs=0.003)
    off_point = math.acos((gap**2 + 0.3**2 - 0.5**2) / (2 * gap * 0.3))  # the law of cosines
    assert contour_bearing(line[400:401], 0.5, 0.3, 0.0) == pytest.approx(yaw + math.pi / 2 - off_point, abs=0.003)


@SENSORS
@pytest.mark.parametrize(("side", "distance"), [(Side.LEFT, 0.8), (Side.RIGHT, 0.5)])
def test_it_finds_a_wall_that_is_out_of_reach_and_keeps_it_on_the_chosen_side(sensor, side, distance):
    result = perform(follow(6, side, distance=distance), [(3, -9, 3, 9)], told={"wall_follow.sensor": sensor})
    assert (result.end.x, result.end.yaw) == pytest.approx((3 - distance, -side * math.pi / 2), abs=0.06)


@SENSORS
def test_of_two_walls_it_takes_the_one_on_the_chosen_side(sensor):
    corridor = [(-3, 1.6, 30, 1.6), (-3, -0.7, 30, -0.7)]
    assert perform(follow(4), corridor, told={"wall_follow.sensor": sensor}).end[1:] == pytest.approx(
        (1.1, 0), abs=0.06
    )


@SENSORS
def test_no_wall_is_reported(sensor):
    result = perform(follow(9), told={"wall_follow.sensor": sensor, "wall_follow.search_distance": 1})
    assert "no wall was found in 1 m" in result.note
    assert result.end.x == pytest.approx(1.1, abs=0.1)


@SENSORS
@pytest.mark.parametrize("preset", ["default", "paper"])
def test_a_wall_that_vanishes_is_reported_lost(sensor, preset):
    pillar = person((0, 0, 0.9), (2, 0, 0.9), radius=0.4)
    result = perform(follow(99), people=[pillar], preset=preset, told={"wall_follow.sensor": sensor})
    assert "the left wall is lost" in result.note
    assert result.trace.length < 4.5


@SENSORS
def test_a_bin_by_the_wall_is_gone_round(sensor):
    result = perform(follow(6), WALL, obstacles=[bin_at(2, 0.1)], told={"wall_follow.sensor": sensor})
    assert result.trace.points[:, 1].min() == pytest.approx(-0.6, abs=0.12)
    assert result.end[1:] == pytest.approx((0, 0), abs=0.06)


@SENSORS
def test_it_stops_for_someone_who_steps_in_the_way_and_goes_on_when_they_leave(sensor):
    someone = person((0, 1.8, -4), (2.0, 1.8, -1.5), (3.0, 1.8, 0), (4.5, 1.8, 0), (8, 1.8, -4))
    result = perform(follow(5), WALL, people=[someone], told={"wall_follow.sensor": sensor})
    assert result.trace.speeds[(result.trace.times > 3) & (result.trace.times < 5)].min() < 0.15
    assert result.end.x > 3
    assert result.end[1:] == pytest.approx((0, 0), abs=0.06)


@SENSORS
def test_someone_who_passes_close_by_does_not_turn_the_robot_round(sensor):
    result = perform(follow(4), WALL, people=[person((0, 6, -0.6), (9, -3, -0.6))], told={"wall_follow.sensor": sensor})
    assert result.runner.is_done
    assert np.abs(result.trace.points[:, 1]).max() < 0.03


def test_a_corridor_narrower_than_twice_the_distance_is_followed_down_its_middle():
    result = perform(follow(3), [(-3, 0.4, 9, 0.4), (-3, -0.4, 9, -0.4)])
    assert result.end == pytest.approx((3.1, 0, 0), abs=0.12)


def test_a_long_robot_with_a_half_circle_laser_keeps_its_distance_round_corners():
    walls = box(0, 0.6, 1, 1.6)
    told = {"robot.footprint": "[[0.3, 0.2], [-0.3, 0.2], [-0.3, -0.2], [0.3, -0.2]]"}
    result = perform(follow(7, distance=0.6), walls, (0.3, 0, 0), laser=Laser(180, 181), told=told)
    assert result.runner.is_done
    assert worlds.distances(result.trace.points, np.array(walls)) == pytest.approx(0.6, abs=0.06)


def test_a_distance_inside_the_robot_is_refused():
    with pytest.raises(InputError, match=r"0.15 m; this robot needs over 0.203 m"):
        FollowWall(Pilot(), Side.LEFT, 0.15)


def test_a_distance_too_near_for_the_sonars_is_refused_before_the_robot_moves():
    result = perform(follow(1, distance=0.35), WALL, told={"wall_follow.sensor": "sonar"})
    assert ("these sonars need 0.43 m or more (error 724)" in result.note, result.trace.length) == (True, 0)
