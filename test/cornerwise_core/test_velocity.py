import logging

import pytest

from cornerwise_core import Pose, Twist
from cornerwise_core.safety.velocity import VelocityEstimator
from support.bench_robot import BenchRobot


def test_a_zero_twist_is_believed_at_rest_even_if_the_pose_jumps_once():
    estimator = VelocityEstimator()
    assert {estimator.update(step * 0.02, Pose(float(step > 20)), Twist()) for step in range(60)} == {Twist()}


def test_the_velocity_comes_from_the_poses_until_a_twist_comes():
    estimator = VelocityEstimator()
    pose = Pose(3, 4, 3.0)  # the heading passes pi on the way
    for step in range(30):
        pose = pose.compose(Pose(-0.4 * 0.02, 0, 0.6 * 0.02))
        velocity = estimator.update(step * 0.02, pose, Twist())
    assert (velocity, estimator.lag) == (pytest.approx((-0.4, 0.6), abs=0.005), pytest.approx(0.05))
    assert (estimator.update(0.6, pose, Twist(0.1, 0)), estimator.lag) == (Twist(0.1, 0), 0)


def test_with_no_twist_the_robot_gets_up_to_speed_says_why_and_arrives_at_rest(caplog):
    robot = BenchRobot()
    robot.stack.navigate([Pose(4, 0, 2.5)])
    commands = []
    with caplog.at_level(logging.WARNING):
        while robot.stack.has_goal:
            robot.velocity = Twist()
            commands.append(robot.step())
    assert 0.55 < max(command.speed for command in commands) < 0.65
    assert abs(commands[-2].turn_rate) <= 0.3
    assert robot.pose.yaw == pytest.approx(2.5, abs=0.1)
    assert ["twist stays at zero" in record.message for record in caplog.records] == [True]
