"""Faults in mid-drive, on real processes. benchmarks/ros/faults.py times the same stops."""

import signal

import pytest
from action_msgs.msg import GoalStatus
from bond.msg import Status
from geometry_msgs.msg import Point, Twist
from nav2_msgs.action import DriveOnHeading, FollowPath, NavigateToPose
from nav_msgs.msg import Path

from support.client import pose
from support.dds import uses_shared_memory
from support.graph import restart
from support.rig import rig as make_rig

_CYCLES = 8  # at 20 Hz, in 0.3 s and a scan's period


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    with make_rig(tmp_path_factory.mktemp("faults")) as made:
        yield made


@pytest.fixture
def rig(graph):
    """Each test ends with its fault cleared and a goal that succeeds."""
    yield graph
    graph.mend()


def aborts(rig, handle, code, cause):
    status, result = rig.client.outcome(handle)
    assert (status, result.error_code) == (GoalStatus.STATUS_ABORTED, code), result.error_msg
    assert cause in result.error_msg
    rig.client.wait(lambda: rig.speed == 0 and rig.commands[-1][1] == Twist())


def follow_wall(rig):
    handle = rig.client.send(DriveOnHeading, "follow_left_wall", target=Point(x=50.0), speed=0.3)
    rig.client.wait(lambda: rig.speed > 0.15)
    return handle


@pytest.mark.parametrize(
    ("topic", "code", "cause"), [("scan", 107, "on scan"), ("odom", 107, "odometry on odom"), ("tf", 102, "s old")]
)
def test_an_input_stops(rig, topic, code, cause):
    handle = rig.set_off()
    rig.cut(topic)
    assert rig.first_stop()[1] <= _CYCLES
    aborts(rig, handle, code, cause)


@pytest.mark.parametrize(("topic", "code", "cause"), [("odom", 720, "odometry on odom"), ("tf", 722, "s old")])
def test_an_input_stops_along_a_wall(rig, topic, code, cause):
    handle = follow_wall(rig)
    rig.cut(topic)
    assert rig.first_stop()[1] <= _CYCLES
    aborts(rig, handle, code, cause)


def test_a_short_gap_costs_only_a_pause(rig):
    handle = rig.go(rig.place.x + 1.2, 1.5)
    rig.client.wait(lambda: rig.speed > 0.2)
    rig.cut("scan")
    rig.first_stop()
    rig.filters.clear()
    assert rig.client.outcome(handle)[0] == GoalStatus.STATUS_SUCCEEDED


def test_no_frozen_node_can_block_those_that_stop_the_robot(rig):
    sharing = {name for name, process in rig.processes.running.items() if uses_shared_memory(process.pid)}
    assert sharing == {"simulator", "blind_spot_layer"}


def test_the_loop_throws(rig):
    handle = rig.set_off()
    rig.bug.touch()
    aborts(rig, handle, 100, "a bug")
    rig.wait_to_hear("controller_server", "a bug")


@pytest.mark.parametrize(
    ("name", "number", "code"),
    [
        ("controller_server", signal.SIGSTOP, 100),
        ("planner_server", signal.SIGSTOP, 200),
        ("controller_server", signal.SIGKILL, 100),
        ("planner_server", signal.SIGKILL, 200),
    ],
)
def test_a_server_dies_or_freezes(rig, name, number, code):
    handle = rig.set_off()
    rig.signal(name, number)
    rig.first_stop()
    aborts(rig, handle, code, f"{name} has fallen silent")


@pytest.mark.parametrize("name", ["controller_server", "navigator"])
def test_a_node_that_thaws_does_not_drive_on(rig, name):
    handle = rig.set_off()
    if name == "controller_server":
        rig.frost.touch()  # the worst moment: a command is half made
        rig.client.wait(lambda: not rig.frost.exists())
    else:
        rig.signal(name, signal.SIGSTOP)
    rig.client.spin(0.5)
    handle.cancel_goal_async()
    rig.client.spin(3)
    rig.client.wait(lambda: rig.speed == 0)
    since = len(rig.commands)
    rig.signal(name, signal.SIGCONT)
    rig.wait_to_hear(name, "was frozen")
    rig.client.spin(1)
    assert all(command == Twist() for _, command in rig.commands[since:])


@pytest.mark.parametrize(
    ("name", "action", "code"),
    [
        ("controller_server", "follow_path", 107),
        ("navigator", "navigate_to_pose", 107),
        ("wall_follow_server", "follow_left_wall", 720),
    ],
)
def test_a_goal_that_was_sent_to_a_frozen_node_is_not_driven(rig, name, action, code):
    """Its sender has given up by now, but cannot cancel a goal that was never acknowledged."""
    here, ahead = (pose(rig.place.x + metres, 1.5) for metres in (0, 1))
    kind, fields = {
        "follow_path": (FollowPath, {"path": Path(header=here.header, poses=[here, ahead])}),
        "navigate_to_pose": (NavigateToPose, {"pose": ahead}),
        "follow_left_wall": (DriveOnHeading, {"target": Point(x=1.0)}),
    }[action]
    server = rig.client.connect(kind, action)
    rig.signal(name, signal.SIGSTOP)
    rig.client.spin(0.5)
    since = len(rig.commands)
    sent = server.send_goal_async(kind.Goal(**fields))
    rig.client.spin(2)
    rig.signal(name, signal.SIGCONT)
    aborts(rig, rig.client.answer(sent), code, f"while {name} was frozen")
    assert all(command == Twist() for _, command in rig.commands[since:])


def test_a_restarted_controller_does_not_keep_the_base_from_the_wall_follower(rig):
    handle = rig.set_off()
    rig.signal("controller_server", signal.SIGKILL)
    aborts(rig, handle, 100, "has fallen silent")
    restart(rig.processes, "controller_server")
    rig.client.wait_for_state("controller_server", "active")

    def follows_a_wall():
        handle = rig.client.send(DriveOnHeading, "follow_left_wall", target=Point(x=0.1))
        return rig.client.outcome(handle)[0] == GoalStatus.STATUS_SUCCEEDED

    # Long enough to discover the new controller, but not for DDS to forget the old one.
    assert rig.client.spin(7, follows_a_wall)


def test_the_navigator_dies(rig):
    rig.set_off()
    rig.signal("navigator", signal.SIGKILL)
    rig.wait_to_hear("controller_server", "navigator has fallen silent")
    rig.client.wait(lambda: rig.speed == 0)
    rig.client.forget("navigate_to_pose")


def test_a_stock_node_that_beats_slowly_and_is_heard_late_is_missed_only_when_it_stops(rig):
    bond = rig.client.publisher(Status, "bond")
    beat = Status(id="bt_navigator", instance_id="one", active=True, heartbeat_period=2.0)
    handle = rig.set_off()
    timer = rig.client.node.create_timer(1.0, lambda: bond.publish(beat))
    rig.client.spin(3.5)
    timer.cancel()
    assert not rig.has_said("controller_server", "bt_navigator")
    aborts(rig, handle, 100, "bt_navigator has fallen silent")


def test_the_wall_follower_dies(rig):
    follow_wall(rig)
    rig.signal("wall_follow_server", signal.SIGKILL)
    rig.wait_to_hear("navigator", "follow_left_wall has stopped sending commands")
    rig.client.wait(lambda: rig.speed == 0)


@pytest.mark.parametrize(("name", "number"), [("people_tracker", signal.SIGSTOP), ("blind_spot_layer", signal.SIGKILL)])
def test_without_a_lookout_the_robot_goes_on_cautiously(rig, name, number):
    handle = rig.set_off(speed=0.4)
    rig.signal(name, number)
    rig.wait_to_hear("controller_server", f"{name} has stopped")
    rig.client.wait(lambda: rig.speed < 0.21)
    since = len(rig.commands)
    start = rig.place.x
    rig.client.wait(lambda: rig.place.x > start + 0.25)
    assert max(command.linear.x for _, command in rig.commands[since:]) == pytest.approx(0.2, abs=0.011)
    handle.cancel_goal_async()
    rig.mend()
    rig.set_off(speed=0.4).cancel_goal_async()
