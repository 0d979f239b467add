"""`cornerwise.Stack`, used as its page says."""

import math
import runpy

import numpy as np
import pytest

from cornerwise import Stack
from cornerwise_core import InputError, NavigationError, Pose, Settings, Twist
from support.bench_robot import BenchRobot
from support.paths import ROOT


def test_the_example_drives_round_its_pillar(capsys):
    example = runpy.run_path(str(ROOT / "examples/own_simulator.py"))
    assert math.dist(example["pose"].xy, (4, 0)) < 0.25
    assert capsys.readouterr().out.startswith("Arrived at")


def test_the_distance_remaining_falls_to_zero_on_a_long_path_that_is_never_replanned():
    robot = BenchRobot({"navigator.replan_period": 600, "robot.max_speed": 2.0})
    robot.stack.navigate([Pose(20, 0)])
    while robot.stack.has_goal:
        remaining = robot.stack.distance_remaining
        robot.step()
        assert not remaining or remaining == pytest.approx(20 - robot.pose.x, abs=0.3)
    assert robot.pose.x == pytest.approx(20, abs=0.25)


def test_a_route_ignores_the_robots_own_posts():
    robot = BenchRobot(discs=[(0.13, 0.05, 0.01), (0.13, -0.05, 0.01)])
    robot.stack.follow_wall("left", 1.5)
    robot.run(12)
    assert not robot.stack.has_goal
    assert robot.pose.x == pytest.approx(1.5, abs=0.3)


def test_a_new_goal_of_another_kind_replaces_the_old_and_cancel_stops():
    robot = BenchRobot({"wall_follow.distance": 0.5})
    robot.stack.navigate([Pose(20, 0)])
    robot.run(2)
    robot.stack.follow_wall("right")
    robot.run(8)
    assert robot.pose.y == pytest.approx(-0.5, abs=0.05)
    robot.stack.navigate([Pose(20, 0)])
    assert robot.run(6)[-1] > 0.6
    robot.stack.cancel()
    assert (robot.step(), robot.stack.has_goal) == (Twist(), False)


def test_following_with_nobody_in_view_ends_the_old_goal():
    robot = BenchRobot()
    robot.stack.navigate([Pose(20, 0)])
    assert robot.run(0.5)[-1] > 0
    robot.stack.follow_person()
    assert not robot.run(0.5).any()
    assert robot.stack.has_goal


def test_a_failed_goal_is_ended_and_the_next_works():
    robot = BenchRobot()
    robot.stack.navigate([Pose(100, 0)])
    with pytest.raises(NavigationError) as caught:
        robot.step()
    assert (caught.value.code, robot.stack.has_goal) == (204, False)
    robot.stack.navigate([Pose(1, 0)])
    robot.run(5)
    assert robot.pose.x == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize(
    ("use", "cause"),
    [
        (lambda: Stack(Settings(overrides={"robt.max_speed": 0.2})), "did you mean 'robot.max_speed'"),
        (lambda: Stack(Settings(overrides={"Robot.max_speed": 0.2})), "did you mean 'robot.max_speed'"),
        (lambda: Stack().navigate([]), "one or more finite poses"),
        (lambda: Stack().navigate([Pose(np.nan)]), "one or more finite poses"),
        (lambda: Stack().follow_wall("up"), "'left' or 'right'"),
        (lambda: Stack().run_route("Keep_on"), "line 1"),
    ],
)
def test_bad_input_is_refused_by_name(use, cause):
    with pytest.raises(InputError, match=cause):
        use()
