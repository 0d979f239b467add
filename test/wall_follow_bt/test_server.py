"""wall_follow_server as a process, with the simulator and the real controller as its rival for the base."""

import math
import signal
from xml.etree import ElementTree

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from builtin_interfaces.msg import Duration
from geometry_msgs.msg import Point, PoseWithCovarianceStamped, Twist
from lifecycle_msgs.msg import Transition
from nav2_msgs.action import DriveOnHeading, DummyBehavior, FollowPath
from nav2_msgs.msg import SpeedLimit
from nav_msgs.msg import Odometry, Path
from std_msgs.msg import Header, String

import cornerwise
from cornerwise.runner.ros.trial import simulate_over_ros
from cornerwise_core.config.params import Settings
from cornerwise_core.ros.messages import convert
from cornerwise_sim.scenarios.loader import load_scenarios
from cornerwise_sim.simulation import Outcome
from support import command
from support.client import PATIENCE, pose
from support.graph import PATIENT, graph
from support.paths import ROOT
from support.worlds import box, document, write_scenario
from wall_follow_bt.warm_up import warm_up

GO = "Keep_on going_along_corridor. "


class Robot:
    def __init__(self, client):
        self.client = client
        self.history = client.listen(Odometry, "simulator/truth")
        self.commands = client.listen(Twist, "cmd_vel")

    @property
    def position(self):
        return self.history[-1].pose.pose.position

    @property
    def speed(self):
        return self.history[-1].twist.twist.linear.x

    def follow(self, metres, name="follow_left_wall", feedback=None, **fields):
        return self.client.send(DriveOnHeading, name, feedback, target=Point(x=float(metres)), **fields)

    def set_off(self):
        handle = self.follow(math.inf)
        self.client.wait(lambda: self.speed > 0.2)
        return handle

    def follow_path(self):
        x, y = self.position.x, self.position.y
        path = Path(header=Header(frame_id="map"), poses=[pose(x + 0.1 * k, y) for k in range(120)])
        return self.client.send(FollowPath, "follow_path", path=path)

    def assert_told_to_stop(self):
        """By a last command of zero, and not by the base's own time-out."""
        self.client.wait(lambda: self.speed == 0 and self.commands[-1] == Twist())


@pytest.fixture(scope="module")
def robot(tmp_path_factory):
    """In a long corridor 1.6 m wide, 0.6 m from its left wall."""
    folder = tmp_path_factory.mktemp("graph")
    world = write_scenario(folder, document(start=(1, 1, 0), walls=box(0, 0, 60, 1.6)))
    parameters = {"scenario": str(world), "use_sim_time": True, "autostart": True, "wall_follow.handover_time": 4.0}
    warm_up()
    with graph(folder, ["simulator", "wall_follow_server", "controller_server"], parameters) as (client, processes):
        robot = Robot(client)
        client.wait(lambda: robot.history)
        yield robot
        processes.check()


def test_the_goal_of_the_example_tree_follows_the_wall(robot):
    ports = ElementTree.parse(ROOT / "config/follow_wall_tree.xml").find(".//DriveOnHeading").attrib
    feedback = []
    allowed = Duration(sec=int(ports["time_allowance"]))
    start = robot.position.x
    handle = robot.follow(1, ports["server_name"], feedback, speed=float(ports["speed"]), time_allowance=allowed)
    status, result = robot.client.outcome(handle)
    assert (status, result.error_code) == (GoalStatus.STATUS_SUCCEEDED, 0)
    robot.client.wait(lambda: robot.position.x - start > 0.98 and feedback and feedback[-1].distance_traveled > 0.9)
    assert robot.position.y == pytest.approx(1.1, abs=0.07)
    assert feedback[0].distance_traveled < feedback[-1].distance_traveled
    assert convert.seconds(result.total_elapsed_time) >= 1 / float(ports["speed"])
    robot.assert_told_to_stop()


def test_cancel(robot):
    handle = robot.set_off()
    handle.cancel_goal_async()
    assert robot.client.outcome(handle)[0] == GoalStatus.STATUS_CANCELED
    robot.assert_told_to_stop()


def test_the_time_allowance_and_the_speed_limit(robot):
    limits = robot.client.publisher(SpeedLimit, "blind_spots/speed_limit")
    robot.client.deliver(limits, SpeedLimit(speed_limit=20.0, percentage=True))
    robot.commands.clear()
    robot.follow(math.inf)
    robot.client.wait(lambda: robot.speed > 0.12)
    _, result = robot.client.outcome(robot.follow(9, time_allowance=convert.to_duration(0.3)))
    limits.publish(SpeedLimit())
    assert result.error_code == DriveOnHeading.Result.TIMEOUT
    assert max(each.linear.x for each in robot.commands) == pytest.approx(0.13)
    robot.assert_told_to_stop()


def test_a_bad_goal_leaves_the_running_one_alone_and_a_good_one_replaces_it(robot):
    client = robot.client
    running = robot.set_off()
    for handle, message in (
        (robot.follow(-1), "target is (-1, 0, 0)"),
        (robot.follow(math.nan), "target is (nan"),
        (robot.follow(1, speed=-0.2), "speed along the wall is -0.2"),
        (client.send(DummyBehavior, "follow_route", command=String(data="Keep_on")), "line 1, column 8"),
    ):
        _, result = client.outcome(handle)
        assert (result.error_code, message in result.error_msg) == (DriveOnHeading.Result.INVALID_INPUT, True)
    assert running.status == GoalStatus.STATUS_EXECUTING
    newer = robot.follow(0.1)
    assert [client.outcome(each)[0] for each in (running, newer)] == [
        GoalStatus.STATUS_ABORTED,
        GoalStatus.STATUS_SUCCEEDED,
    ]


def test_only_one_node_drives_the_base(robot):
    client = robot.client
    wall = robot.set_off()
    path = robot.follow_path()
    assert "follow_path has the base" in client.outcome(wall)[1].error_msg
    client.wait(lambda: robot.speed > 0.45)
    robot.commands.clear()
    assert "follow_path has the base" in client.outcome(robot.follow(1))[1].error_msg
    assert Twist() not in robot.commands
    after = robot.follow(0.1)  # as in a tree that cancels one action and starts the next
    path.cancel_goal_async()
    assert client.outcome(after)[0] == GoalStatus.STATUS_SUCCEEDED


def test_the_route_command_shows_each_step_and_its_failure(robot):
    process = command.start(
        "route", f"{GO}When for 0.5 m Exec go_straight. {GO}When no_left_wall and for 0 m Exec stop."
    )
    robot.client.wait(lambda: process.poll() is not None)
    out, err = process.communicate()
    assert (process.returncode, [line[:6] for line in out.splitlines()]) == (1, ["step 1", "step 2"])
    assert err.startswith("cornerwise: the robot has stopped: step 2 (Keep_on")
    robot.assert_told_to_stop()


def test_interrupting_the_route_command_stops_the_robot(robot):
    process = command.start("route", GO + "When front_wall, Exec stop.")
    robot.client.wait(lambda: robot.speed > 0.2)
    process.send_signal(signal.SIGTERM)
    robot.client.wait(lambda: process.poll() is not None)
    assert (process.returncode, process.communicate()[1]) == (130, "cornerwise: interrupted\n")
    robot.assert_told_to_stop()


def test_a_route_of_mixed_motion_commands_with_a_wall_fix_and_the_clients_own_moves(robot, caplog):
    client = robot.client
    fixes = client.listen(PoseWithCovarianceStamped, "initialpose")
    client.wait(lambda: client.node.count_publishers("initialpose"))
    x = robot.position.x
    with cornerwise.Robot(patience=PATIENCE) as script:
        # The robot is told that it stands 12 cm to the right of its place, and the wall puts that right.
        for move in (
            lambda: script.stop_at(x + 0.2, 1.1, 0.0, wait=False),
            lambda: script.run_route(
                f"""Use_map from ({x + 0.2}, 0.98, 0 deg).
                Keep_on following_line. When pose_fixed by wall ({x}, 1.6) to ({x + 3}, 1.6), Exec go_straight.
                Keep_on following_right_arc radius 0.5 m. When turned 45 deg, Exec stop_at ({x + 1.5}, 0.6).
                Exec spin_to 0 deg.""",
                wait=False,
            ),
            lambda: script.back_up(0.2, wait=False),
        ):
            move()
            client.wait(lambda: script.wait(0))
    robot.assert_told_to_stop()
    assert (robot.position.x - x, robot.position.y) == pytest.approx((1.3, 0.6), abs=0.08)
    assert "cannot see all of the way behind it" in caplog.text
    (fix,) = fixes
    deviations = np.sqrt(np.diag(fix.pose.covariance.reshape(6, 6)))
    assert (fix.header.frame_id, fix.pose.pose.position.y) == ("map", pytest.approx(1.1, abs=0.05))
    assert deviations[0] > 0.5 > 0.02 > max(deviations[1], deviations[5]) > 0


def test_deactivation_stops_the_robot_and_the_node_can_be_configured_again(robot):
    client = robot.client
    handle = robot.set_off()
    assert client.transition("wall_follow_server", Transition.TRANSITION_DEACTIVATE)
    assert "wall_follow_server is stopping" in client.outcome(handle)[1].error_msg
    robot.assert_told_to_stop()
    assert not robot.follow(1).accepted
    for step in (Transition.TRANSITION_CLEANUP, Transition.TRANSITION_CONFIGURE, Transition.TRANSITION_ACTIVATE):
        assert client.transition("wall_follow_server", step)
    client.forget("follow_left_wall")
    assert client.outcome(robot.follow(0.1))[0] == GoalStatus.STATUS_SUCCEEDED


def test_a_task_by_sonar_over_ros(tmp_path):
    task = {"follow_wall": "right", "distance": 0.5, "sensor": "sonar"}
    file = write_scenario(tmp_path, document(start=(4.5, 0.6, 0), goal=(5.5, 1.3), task=task, time_limit=12))
    run = simulate_over_ros(load_scenarios(file)[0], Settings(overrides=PATIENT))
    assert (run.outcome, run.note) == (Outcome.ARRIVED, "")
