"""The controller alone, driving the simulator along given paths."""

import math

import numpy as np
import pytest

from cornerwise_core.config.params import Settings
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Pose, Twist, lengths, wrap
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.spatial.path import Path
from cornerwise_sim.simulation import Simulation
from dwv_planner.controller import Controller
from support.worlds import box, scan_of, scenario


def follow(points, yaw=0.0, preset="default", overrides=None, limit=math.inf, slip=lambda time: Pose(), **keys):
    """The true poses and the commands, until the controller says that it has arrived."""
    world = scenario(**keys)
    settings = Settings(preset, overrides or {}).over(world.robot)
    simulation = Simulation(world, settings, trial=False)
    controller = Controller(settings)
    rows = []
    controller.follow(Path(np.array(points, float), yaw))
    controller.limit_speed("test", limit)
    while controller.is_following:
        base = simulation.base
        if simulation.scan_is_due(simulation.steps):
            controller.surroundings.observe(simulation.scan())
        odom_in_map = slip(simulation.time).compose(simulation.localisation)
        command = controller.step(simulation.time, base.odometry, base.measured_velocity, odom_in_map.inverse())
        base.command(simulation.time, command)
        simulation.step()
        rows.append([*base.pose, *command])
        assert not simulation.outcome
        assert simulation.time < 60
    return np.array(rows)


@pytest.mark.parametrize("preset", ["default", "paper", "plain"])
def test_it_arrives_within_its_limits_and_ends_at_rest(preset):
    rows = follow([(1, 2), (5, 2)], yaw=1.5, preset=preset)
    assert math.dist(rows[-1, :2], (5, 2)) < 0.25
    assert rows[-1, 2:] == pytest.approx([1.5, 0, 0], abs=0.11)
    assert 0.5 < rows[:, 3].max() <= 0.65
    assert (np.abs(np.diff(rows[:-1, 3:], axis=0)).max(axis=0) <= np.array([1.0, 3.0]) * 0.05 + 1e-9).all()


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_it_steers_round_a_bin_on_the_path(preset):
    rows = follow([(1, 2), (5, 2)], preset=preset, obstacles=[{"center": [3, 2], "radius": 0.15}])
    assert lengths(rows[:, :2] - [3, 2]).min() > 0.15 + 0.178


@pytest.mark.parametrize("harsh", [False, True], ids=["usual", "harsh"])
@pytest.mark.parametrize("radius", [0.178, None], ids=["round", "oblong"])
def test_it_passes_a_door_ten_centimetres_wider_than_itself(radius, harsh):
    oblong = {"footprint": [[0.25, 0.178], [-0.25, 0.178], [-0.25, -0.178], [0.25, -0.178]]}
    walls = [*box(0, 0, 6, 4), [3, 0, 3, 1.772], [3, 2.228, 3, 4]]
    robot = {"radius": radius} if radius else oblong
    assert follow([(1, 2), (5, 2)], overrides={"sim.harsh": harsh}, walls=walls, robot=robot)[-1, 0] > 4.7


def test_it_does_not_weave_in_the_harsh_simulator():
    rows = follow([(1, 2), (5, 2)], overrides={"sim.harsh": True})
    assert np.abs(rows[30:-30, 2]).max() < 0.07
    assert np.abs(rows[30:-30, 1] - 2).max() < 0.05


def test_it_drives_on_smoothly_when_localisation_jumps():
    rows = follow([(1, 2), (5, 2)], slip=lambda time: Pose(0, -0.3 if time > 2 else 0))
    assert rows[20:][rows[20:, 0] < 4.3, 3].min() > 0.6
    assert np.abs(rows[:-30, 4]).max() < 0.4
    assert rows[-1, 1] == pytest.approx(2.3, abs=0.05)


@pytest.mark.parametrize("harsh", [False, True], ids=["usual", "harsh"])
def test_a_goal_behind_takes_one_turn_and_no_orbit(harsh):
    rows = follow([(3, 2), (2, 2)], yaw=math.pi, start=(3, 2, 0.1), overrides={"sim.harsh": harsh})
    assert np.abs(np.diff(np.unwrap(rows[:, 2]))).sum() < math.pi + 0.8
    assert lengths(np.diff(rows[:, :2], axis=0)).sum() < 1.2
    assert abs(wrap(rows[-1, 2] - math.pi)) < 0.15


@pytest.mark.parametrize("delay", [0.05, 0.15])
def test_a_goal_at_the_start_takes_one_turn_with_no_wiggle(delay):
    rows = follow([(1, 2)], yaw=-2.5, overrides={"sim.least_delay": delay})
    assert rows[:, 4].max() <= 0
    assert not rows[:, 3].any()
    assert abs(wrap(rows[-1, 2] + 2.5)) < 0.1


@pytest.mark.parametrize(
    "points", [[(1, 2), (4, 2), (1.5, 2)], [(1, 2), (4, 2), (4, 3.2), (2.5, 3.2), (2.5, 1)]], ids=["back", "crossing"]
)
def test_a_path_that_meets_itself_is_driven_in_order(points):
    rows = follow(points)
    visits = [np.flatnonzero(lengths(rows[:, :2] - corner) < 0.35)[-1] for corner in points[1:]]
    assert visits == sorted(visits)


def test_a_speed_limit_holds():
    assert follow([(1, 2), (3, 2)], limit=0.2)[:, 3].max() == pytest.approx(0.2)


@pytest.mark.parametrize(("footprint", "turns"), [("[]", True), ("[[0.3, 0.2], [-0.2, 0.0], [0.3, -0.2]]", False)])
def test_a_speed_limit_of_zero_lets_only_a_round_robot_turn(footprint, turns):
    controller = Controller(Settings(overrides={"robot.footprint": footprint}))
    controller.follow(Path(np.array([(0.0, 0.0), (0.01, 0.0)]), 2.0))
    controller.surroundings.observe(scan_of())
    for limit, is_turning in ((0.0, turns), (0.1, True)):
        controller.limit_speed("test", limit)
        assert (controller.step(limit, Pose(), Twist()).turn_rate > 0) == is_turning


def test_a_path_through_a_wall_ends_in_an_error_and_no_contact():
    with pytest.raises(NavigationError) as caught:
        follow([(5, 2), (8, 2)], start=(5, 2, 0), overrides={"progress_checker.movement_time_allowance": 3})
    assert caught.value.code == Code.FAILED_TO_MAKE_PROGRESS


@pytest.mark.parametrize("is_covered", [False, True], ids=["silent", "covered"])
def test_it_stops_at_once_when_scans_stop_and_then_gives_up(is_covered):
    controller = Controller()
    controller.follow(Path(np.array([[0.0, 0], [3, 0]])))
    controller.surroundings.observe(scan_of(box(-4, -4, 4, 4)))
    assert controller.step(0.1, Pose(), Twist(0.3, 0)).speed > 0
    if is_covered:
        controller.surroundings.observe(Scan.from_driver(0.6, Pose(), -2, 0.01, np.zeros(400), (0.1, 8)))
    assert controller.step(0.6, Pose(), Twist(0.3, 0)) == Twist()
    with pytest.raises(NavigationError) as caught:
        controller.step(2.6, Pose(), Twist())
    assert caught.value.code == Code.CONTROLLER_TIMED_OUT
    assert not controller.is_following


def test_time_on_hold_does_not_count_as_being_stuck():
    controller = Controller()
    controller.follow(Path(np.array([[0.0, 0], [3, 0]])))
    for time in (0.0, 60.0):
        controller.surroundings.observe(scan_of(box(-4, -4, 4, 4), time=time))
        assert controller.step(time, Pose(), Twist()).speed == pytest.approx(2.5 * 0.05**2)  # the jerk limit
        controller.hold()


@pytest.mark.parametrize("points", [np.empty((0, 2)), np.array([[0, np.nan]])])
def test_a_bad_path_is_refused(points):
    with pytest.raises(NavigationError) as caught:
        Controller().follow(Path(points))
    assert caught.value.code == Code.INVALID_PATH


@pytest.mark.parametrize("generator", ["dwa", "dwv", "manoeuvres"])
def test_candidates_obey_the_limits_and_mirror_with_the_world(generator):
    batches = []
    for side in (1, -1):
        controller = Controller(
            Settings(
                overrides={"local_planner.generators": generator, "local_planner.turn_samples": 21, "arms.push": 1}
            )
        )
        controller.follow(Path(np.array([[0.0, 0], [4, 0]])))
        controller.surroundings.observe(scan_of(discs=[(1.0, 0.3 * side, 0.02)], beams=2000))
        controller.step(0.0, Pose(), Twist(0.4, 0.0))
        batches.append(controller.choice.candidates)
    left, right = batches
    assert -0.3 <= left.speeds.min() <= left.speeds.max() <= 0.65
    assert np.abs(left.turn_rates).max() <= 2.0
    assert np.abs(np.diff(left.speeds)).max() <= 0.1 + 1e-9
    assert np.abs(np.diff(left.turn_rates)).max() <= 0.3 + 1e-9
    assert np.sort(left.points[:, 20, 1]) == pytest.approx(np.sort(-right.points[:, 20, 1]), abs=0.02)
    assert (left.points[:, 20, 1].mean() < -0.01) == (generator == "dwv")  # only the arms feel the post
