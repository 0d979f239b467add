"""The planner, the tracking controller and the governor as real nodes."""

import math

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from lifecycle_msgs.srv import GetState
from nav2_msgs.action import ComputePathToPose, FollowPath
from nav2_msgs.msg import SpeedLimit
from nav_msgs.msg import OccupancyGrid, Odometry, Path
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64, Header
from trajectory_msgs.msg import MultiDOFJointTrajectory

from cornerwise_core.ros.messages import convert, qos
from support.client import pose
from support.graph import graph
from support.routes import blocks
from support.worlds import box, document, write_scenario


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    folder = tmp_path_factory.mktemp("flow")
    rough = [{"from": [1.5, 2], "to": [11, 2], "width": 4, "height": 0.03, "spacing": 0.3}]
    parameters = {
        "scenario": str(write_scenario(folder, document(walls=box(0, 0, 12, 4), rough=rough))),
        "use_sim_time": True,
        "autostart": True,
        "planner.arrive_at_goal_stamp": True,
        "sim.seat.frequency": 6.0,
    }
    with graph(folder, ["simulator", "planner_server", "controller_server", "ride_governor"], parameters) as (
        client,
        _,
    ):
        client.odometry = client.listen(Odometry, "odom")
        client.trajectories = client.listen(MultiDOFJointTrajectory, "trajectory")
        client.timed_plans = client.listen(Path, "timed_plan")
        client.forget("compute_path_to_pose")  # connecting anew shows that the planner knows of these listeners
        client.wait(lambda: client.odometry)
        yield client


def compute(client, goal, **fields):
    return client.outcome(client.send(ComputePathToPose, "compute_path_to_pose", goal=goal, **fields))[1]


def timed_plan(client, goal):
    """The trajectory and the timed path that go with the plan to this goal."""
    result = compute(client, goal)
    assert result.error_code == 0, result.error_msg

    def of_this_plan(heard):
        return [each for each in heard if each.header.stamp == result.path.header.stamp and ends_at_goal(each)]

    def ends_at_goal(message):
        end = (
            message.poses[-1].pose.position
            if isinstance(message, Path)
            else message.points[-1].transforms[0].translation
        )
        return math.dist((end.x, end.y), (goal.pose.position.x, goal.pose.position.y)) < 0.1

    client.wait(lambda: of_this_plan(client.trajectories) and of_this_plan(client.timed_plans))
    return of_this_plan(client.trajectories)[-1], of_this_plan(client.timed_plans)[-1]


def let_read(client, node):
    """A node reads a message that it holds before it answers a later request."""
    client.call(GetState, f"{node}/get_state")


def speed(client):
    return client.odometry[-1].twist.twist.linear.x


def test_each_planner_id_plans_and_another_is_refused(client):
    paths = [
        compute(client, pose(5, 3.5), planner_id=name).path for name in ("GridBased", "Flow", "Gradient", "Shortest")
    ]
    lengths = [convert.to_path(path).length for path in paths]
    assert lengths == pytest.approx([4.4] * 4, abs=0.2)
    assert len({round(length, 4) for length in lengths[1:]}) == 3
    assert compute(client, pose(5, 2), planner_id="Straight").error_code == 201


def test_a_goals_stamp_sets_the_arrival_on_both_timed_topics(client):
    goal = pose(4, 2.5)
    goal.header.stamp = convert.to_stamp(arrival := convert.seconds(client.odometry[-1].header.stamp) + 100)
    message, path = timed_plan(client, goal)
    times = np.array([convert.seconds(point.time_from_start) for point in message.points])
    speeds, accels = np.array(
        [(each.velocities[0].linear.x, each.accelerations[0].linear.x) for each in message.points]
    ).T
    assert convert.seconds(message.header.stamp) + times[-1] == pytest.approx(arrival, abs=1e-3)
    assert convert.seconds(path.poses[-1].header.stamp) == pytest.approx(arrival, abs=1e-3)
    assert np.gradient(speeds, times) == pytest.approx(accels, abs=0.01)
    goal = pose(11, 2)
    goal.header.stamp = convert.to_stamp(convert.seconds(client.odometry[-1].header.stamp) + 14)
    assert "cannot arrive" in compute(client, goal).error_msg


def test_a_keepout_mask_is_honoured(client):
    masks = client.publisher(OccupancyGrid, "keepout_filter_mask", qos.LATCHED)
    for mask, code in ((blocks((4, 0, 4.5, 4), border=0), 208), (blocks(border=0), 0)):
        client.deliver(masks, convert.grid_message(Header(frame_id="map"), mask.grid, mask.cells))
        let_read(client, "planner_server")
        assert compute(client, pose(7, 2)).error_code == code


def test_the_tracker_drives_under_the_lower_of_the_governors_limit_and_another(client):
    limits = client.listen(SpeedLimit, "ride/speed_limit")
    other = client.publisher(SpeedLimit, "speed_limit")
    path = compute(client, pose(10, 2)).path
    other.publish(SpeedLimit(speed_limit=0.6))
    handle = client.send(FollowPath, "follow_path", path=path, controller_id="TrackTrajectory")
    client.wait(lambda: limits and limits[-1].speed_limit > 0)
    other.publish(SpeedLimit(speed_limit=0.62))  # the latest message, but not the lowest
    client.wait(lambda: 0.1 < speed(client) < limits[-1].speed_limit + 0.02 < 0.55)
    other.publish(SpeedLimit(speed_limit=0.08))
    client.wait(lambda: all(0.05 < each.twist.twist.linear.x < 0.1 for each in client.odometry[-10:]))
    trajectory, _ = timed_plan(client, pose(10, 2))
    assert trajectory.points[0].velocities[0].linear.x == pytest.approx(0.08, abs=0.03)

    other.publish(SpeedLimit())
    path.poses = [pose(1 + client.odometry[-1].pose.pose.position.x + ahead, 2) for ahead in (0, 0.4)]
    last = client.send(FollowPath, "follow_path", path=path, controller_id="TrackTrajectory")
    assert [client.outcome(each)[0] for each in (handle, last)] == [
        GoalStatus.STATUS_ABORTED,
        GoalStatus.STATUS_SUCCEEDED,
    ]


def test_the_governor_reads_wheel_effort_and_lifts_its_limit_when_deactivated(tmp_path):
    with graph(tmp_path, ["ride_governor"], {"autostart": True, "ride.source": "wheels"}) as (client, _):
        limits = client.listen(SpeedLimit, "ride/speed_limit")
        levels = client.listen(Float64, "ride/vibration")
        joints = client.publisher(JointState, "joint_states", 200)
        let_read(client, "ride_governor")  # which now knows of those three
        joints.publish(JointState(name=["arm"], position=[1.0]))
        # A sine of a road, 0.5 m long, at 2 m/s. Its slope peaks at 0.4.
        time = 0.0
        while len(levels) < 8 and time < 60:
            torque = 25.5 * 9.81 * 0.26 / 2 * 0.4 * math.sin(math.tau * 4 * time) + 1.0
            time += 0.005
            message = JointState(name=["wheel_left_joint", "wheel_right_joint"], effort=[torque] * 2)
            message.header.stamp = convert.to_stamp(time)
            message.velocity = [2 / 0.26] * 2
            joints.publish(message)
            let_read(client, "ride_governor")  # or a busy node would lose readings
        ratio = 4 / 1.5
        passed_on = math.hypot(1, 0.6 * ratio) / math.hypot(1 - ratio**2, 0.6 * ratio)
        assert levels[-1].data == pytest.approx(0.967 * passed_on * 0.4 * 2 * math.tau * 4 / math.sqrt(2), rel=0.06)
        client.wait(lambda: limits)
        assert 0.5 < limits[-1].speed_limit < 1.5
        assert client.transition("ride_governor", 4)
        client.wait(lambda: limits[-1].speed_limit == 0)
