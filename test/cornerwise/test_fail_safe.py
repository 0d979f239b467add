"""Faults in mid-drive, on real processes. These tests check order; benchmarks/ros/faults.py times the same stops."""

import signal

import pytest
from action_msgs.msg import GoalStatus, GoalStatusArray
from geometry_msgs.msg import Point, Twist
from nav2_msgs.action import DriveOnHeading, FollowPath, NavigateToPose
from nav_msgs.msg import Path

from cornerwise_core.ros.messages import qos
from support.client import pose
from support.dds import uses_shared_memory
from support.graph import IMPATIENT
from support.rig import rig as make_rig


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    with make_rig(tmp_path_factory.mktemp("faults"), IMPATIENT) as made:
        made.mend()
        yield made


@pytest.fixture
def rig(graph):
    """Each test ends with its fault cleared and a goal that succeeds."""
    yield graph
    graph.mend()


def test_odometry_stops(rig):
    handle = rig.set_off()
    rig.cut("odom")
    rig.aborts(handle, 107, "odometry on odom")
    rig.client.wait(lambda: rig.has_said("controller_server", "waiting at rest: the odometry on odom"))


@pytest.mark.parametrize(("job", "code"), [("set_off", 102), ("follow_wall", 722)])
def test_transforms_stop(rig, job, code):
    handle = getattr(rig, job)()
    rig.cut("tf")
    rig.aborts(handle, code, "s old")
    assert [command for _, command in rig.commands[-2:]] == [Twist()] * 2  # it paused before it gave up


def test_a_path_in_a_frame_that_never_comes(rig):
    end = pose(1, 1, frame="moon")
    rig.aborts(rig.client.send(FollowPath, "follow_path", path=Path(header=end.header, poses=[end])), 102, "'moon'")


def test_a_short_gap_in_the_scans_or_a_navigator_that_is_held_up_costs_only_a_pause(rig):
    handle = rig.set_off()
    rig.cut("scan")
    rig.wait_until_stopped()
    rig.filters.clear()
    rig.client.wait(lambda: rig.speed > 0.1)
    rig.signal("navigator", signal.SIGSTOP)
    rig.wait_until_stopped()
    rig.signal("navigator", signal.SIGCONT)
    rig.client.wait(lambda: rig.speed > 0.1)
    handle.cancel_goal_async()
    assert rig.client.outcome(handle)[0] == GoalStatus.STATUS_CANCELED


def test_no_frozen_node_can_block_those_that_stop_the_robot(graph):
    sharing = {name for name, process in graph.processes.running.items() if uses_shared_memory(process.pid)}
    assert sharing == {"simulator", "blind_spot_layer"}


def test_the_loop_throws(rig):
    handle = rig.set_off()
    rig.bug.touch()
    rig.aborts(handle, 100, "a bug")
    rig.client.wait(lambda: rig.has_said("controller_server", "a bug"))


def test_the_planner_freezes(rig):
    handle = rig.set_off()
    rig.signal("planner_server", signal.SIGSTOP)
    rig.aborts(handle, 200, "planner_server has fallen silent")


def thaw_and_expect_no_motion(rig, sent):
    """`sent` has each frozen node's goal and error code. The sender cannot cancel a goal that is not acknowledged."""
    since = len(rig.commands)
    for name in sent:
        rig.signal(name, signal.SIGCONT)
    for name, (goal, code) in sent.items():
        rig.aborts(rig.client.answer(goal), code, f"while {name} was frozen")
    for name in sent:
        rig.client.wait(lambda name=name: rig.has_said(name, "refuses goals"))
    assert all(command == Twist() for _, command in rig.commands[since:])


def test_a_controller_that_thaws_drives_neither_its_old_goal_nor_one_sent_meanwhile(rig):
    server = rig.client.connect(FollowPath, "follow_path")
    handle = rig.set_off()
    rig.frost.touch()  # the worst moment: a command is half made
    rig.aborts(handle, 100, "controller_server has fallen silent")
    here, ahead = (pose(rig.place.x + metres, 1.5) for metres in (0, 1))
    goal = server.send_goal_async(FollowPath.Goal(path=Path(header=here.header, poses=[here, ahead])))
    thaw_and_expect_no_motion(rig, {"controller_server": (goal, 107)})


def test_nor_do_the_navigator_and_the_wall_follower(rig):
    navigator = rig.client.connect(NavigateToPose, "navigate_to_pose")
    follower = rig.client.connect(DriveOnHeading, "follow_left_wall")
    paths = rig.client.listen(GoalStatusArray, "follow_path/_action/status", qos.LATCHED)
    handle = rig.set_off()
    rig.signal("wall_follow_server", signal.SIGSTOP)
    rig.signal("navigator", signal.SIGSTOP)
    rig.wait_to_hear("controller_server", "navigator has fallen silent")
    # The controller gives up after its patience, which is also what the frozen nodes count as a freeze.
    rig.client.wait(lambda: paths and all(each.status >= each.STATUS_SUCCEEDED for each in paths[-1].status_list))
    rig.wait_until_stopped()
    trip = navigator.send_goal_async(NavigateToPose.Goal(pose=pose(rig.place.x + 1, 1.5)))
    wall = follower.send_goal_async(DriveOnHeading.Goal(target=Point(x=1.0)))
    thaw_and_expect_no_motion(rig, {"navigator": (trip, 107), "wall_follow_server": (wall, 720)})
    rig.aborts(handle, 100, "navigator was frozen")


def test_without_the_tracker_the_robot_goes_on_cautiously(rig):
    handle = rig.set_off(speed=0.3)
    rig.signal("people_tracker", signal.SIGSTOP)
    rig.wait_to_hear("controller_server", "people_tracker has stopped")
    rig.client.wait(lambda: rig.speed < 0.21)
    assert rig.top_speed_over(0.15) == pytest.approx(0.2, abs=0.011)
    rig.signal("people_tracker", signal.SIGCONT)
    rig.client.wait(lambda: rig.speed > 0.3)
    handle.cancel_goal_async()


def test_the_wall_follower_dies(rig):
    rig.follow_wall()
    rig.signal("wall_follow_server", signal.SIGKILL)
    rig.wait_to_hear("navigator", "follow_left_wall has stopped sending commands")
    rig.wait_until_stopped()


def test_the_controller_dies(rig):
    handle = rig.set_off()
    rig.signal("controller_server", signal.SIGKILL)
    rig.aborts(handle, 100, "controller_server has fallen silent")


def test_the_navigator_dies(rig):
    rig.set_off()
    rig.signal("navigator", signal.SIGKILL)
    rig.wait_to_hear("controller_server", "navigator has fallen silent")
    rig.wait_until_stopped()
    rig.client.forget("navigate_to_pose")
