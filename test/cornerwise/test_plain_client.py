"""Drives the whole graph, each node in its own process, knowing only Nav2's interfaces."""

import math

import pytest
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped, Twist
from nav2_msgs.action import ComputePathThroughPoses, ComputePathToPose, FollowPath
from nav2_msgs.action import NavigateThroughPoses as ThroughPoses
from nav2_msgs.action import NavigateToPose as ToPose
from nav2_msgs.msg import SpeedLimit
from nav_msgs.msg import Odometry, Path
from trajectory_msgs.msg import MultiDOFJointTrajectory

from support.client import pose


class Truth:
    """Where the simulator says that the robot is."""

    def __init__(self, client):
        self.history = client.listen(Odometry, "simulator/truth")
        client.wait(lambda: self.history)

    def distance_to(self, x, y, index=-1):
        position = self.history[index].pose.pose.position
        return math.hypot(position.x - x, position.y - y)

    @property
    def speed(self):
        return abs(self.history[-1].twist.twist.linear.x)

    def far_end(self):
        """A place at least 2 m away, wherever earlier tests have left the robot."""
        return max([(1, 2), (5, 2)], key=lambda end: self.distance_to(*end))


@pytest.fixture(scope="module")
def truth(robot):
    return Truth(robot)


def set_off(robot, truth, **fields):
    handle = robot.send(ToPose, "navigate_to_pose", pose=pose(*truth.far_end()), **fields)
    robot.wait(lambda: truth.speed > 0.15)
    return handle


def test_success(robot, truth):
    feedback = []
    trajectories = robot.listen(MultiDOFJointTrajectory, "trajectory")
    status, result = robot.outcome(robot.send(ToPose, "navigate_to_pose", feedback, pose=pose(3, 2.5, 1.0)))
    assert (status, result.error_code) == (GoalStatus.STATUS_SUCCEEDED, 0)
    assert truth.distance_to(3, 2.5) < 0.25
    assert 2 * math.asin(truth.history[-1].pose.pose.orientation.z) == pytest.approx(1.0, abs=0.15)
    assert max(each.distance_remaining for each in feedback) > 1.5 > 0.3 > feedback[-1].distance_remaining
    assert trajectories[-1].points[-1].transforms[0].translation.y == pytest.approx(2.5)


def test_cancel(robot, truth):
    commands = robot.listen(Twist, "cmd_vel")
    end = truth.far_end()
    handle = set_off(robot, truth)
    handle.cancel_goal_async()
    assert robot.outcome(handle)[0] == GoalStatus.STATUS_CANCELED
    robot.wait(lambda: truth.speed == 0 and commands[-1] == Twist())
    assert truth.distance_to(*end) > 0.8


def test_a_new_goal_in_mid_run(robot, truth):
    first = set_off(robot, truth)
    second = robot.send(ToPose, "navigate_to_pose", pose=pose(3, 1.2))
    status, result = robot.outcome(first)
    assert (status, result.error_code) == (GoalStatus.STATUS_ABORTED, 0)
    assert robot.outcome(second)[0] == GoalStatus.STATUS_SUCCEEDED
    assert truth.distance_to(3, 1.2) < 0.25


def unrotated():
    message = pose(2, 2)
    message.pose.orientation.w = 0.0
    return message


@pytest.mark.parametrize(
    ("goal", "code", "cause"),
    [
        (pose(7, 2), 208, "no way wide enough"),
        (pose(70, 2), 204, "off the map"),
        (pose(6.02, 2), 206, "inside a wall"),
        (pose(2, 2, frame="moon"), 202, "'moon'"),
        (pose(math.nan, 2), 202, "not finite"),
        (unrotated(), 202, "unit quaternion"),
    ],
)
def test_an_unreachable_goal(robot, goal, code, cause):
    status, result = robot.outcome(robot.send(ToPose, "navigate_to_pose", pose=goal))
    assert (status, result.error_code) == (GoalStatus.STATUS_ABORTED, code)
    assert cause in result.error_msg


def test_through_poses(robot, truth):
    began = len(truth.history)
    stops = [(4.2, 1.2), (4.4, 2.6), (3.4, 2.6)]
    handle = robot.send(ThroughPoses, "navigate_through_poses", poses=[pose(*stop, 3.0) for stop in stops])
    assert robot.outcome(handle)[0] == GoalStatus.STATUS_SUCCEEDED
    for stop in stops:
        assert min(truth.distance_to(*stop, index) for index in range(began, len(truth.history))) < 0.5


def test_a_click_in_rviz_under_a_speed_limit(robot, truth):
    commands = robot.listen(Twist, "cmd_vel")
    limit = robot.publisher(SpeedLimit, "speed_limit")
    robot.deliver(limit, SpeedLimit(percentage=True, speed_limit=50.0))
    robot.publisher(PoseStamped, "goal_pose").publish(pose(2, 2.6, 3.0))
    robot.wait(lambda: truth.distance_to(2, 2.6) < 0.25 and truth.speed == 0)
    limit.publish(SpeedLimit())
    assert max(command.linear.x for command in commands) == pytest.approx(0.325, abs=1e-3)  # it eases in


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"start": pose(1, 1)}, 0),
        ({"start": pose(-50, 1)}, 203),
        ({"start": pose(6.02, 1)}, 205),
        ({"start": pose(1, 1), "planner_id": "Other"}, 201),
    ],
)
def test_the_planners_codes(robot, fields, code):
    handle = robot.send(ComputePathToPose, "compute_path_to_pose", goal=pose(5, 3), use_start=True, **fields)
    result = robot.outcome(handle)[1]
    assert (result.error_code, bool(result.path.poses)) == (code, code == 0)


@pytest.mark.parametrize(("goals", "code"), [([], 309), ([pose(2, 2), pose(7, 2)], 308)])
def test_the_planners_codes_through_poses(robot, goals, code):
    handle = robot.send(ComputePathThroughPoses, "compute_path_through_poses", goals=goals)
    assert robot.outcome(handle)[1].error_code == code


@pytest.mark.parametrize(("poses", "fields", "code"), [([], {}, 103), ([pose(1, 1)], {"controller_id": "Other"}, 101)])
def test_the_controllers_codes(robot, poses, fields, code):
    path = Path(header=pose(0, 0).header, poses=poses)
    assert robot.outcome(robot.send(FollowPath, "follow_path", path=path, **fields))[1].error_code == code
