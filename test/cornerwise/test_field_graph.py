"""The clocks and frames that real robots bring, in mid-drive."""

import copy
import threading
from array import array
from collections import deque

import pytest
import rclpy
from action_msgs.msg import GoalStatus, GoalStatusArray
from geometry_msgs.msg import PoseStamped
from rclpy.qos import qos_profile_sensor_data
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan, PointCloud2

from cornerwise_core.ros.messages import convert, qos
from support.client import pose
from support.rig import rig as make_rig

_NEAR = 0.27  # m: the goal checker's 0.25 for a robot that was in place and ran on, and the last of its braking


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    with make_rig(tmp_path_factory.mktemp("field")) as made:
        made.mend()
        yield made


@pytest.fixture
def rig(whole):
    yield whole
    whole.mend()


def arrives(rig, distance=0.6):
    goal = rig.place.x + distance
    status, result = rig.client.outcome(rig.go(goal, 1.5))
    assert status == GoalStatus.STATUS_SUCCEEDED, result.error_msg
    return rig.place.x - goal


def restamp(message, shift):
    message.header.stamp = convert.to_stamp(convert.seconds(message.header.stamp) + shift)


def test_frames_with_a_leading_slash(rig):
    def slashed(message):
        for each in getattr(message, "transforms", [message]):
            each.header.frame_id = "/" + each.header.frame_id
            if hasattr(each, "child_frame_id"):
                each.child_frame_id = "/" + each.child_frame_id
        return [message]

    rig.filters |= dict.fromkeys(("scan", "odom", "tf"), slashed)
    assert abs(arrives(rig)) < _NEAR


def test_localisation_that_is_a_second_late(rig):
    queue = deque(maxlen=20)

    def delayed(message):
        queue.append(message.transforms.pop())
        message.transforms += [queue[0]] if len(queue) == queue.maxlen else []
        return [message]

    rig.filters["tf"] = delayed
    assert abs(arrives(rig)) < _NEAR


def test_a_fast_laser_whose_odometry_and_transforms_come_late(rig):
    """At 40 Hz and 150 ms, six scans or more are always waiting for their transforms."""
    scans = deque(maxlen=1)
    stamps = []

    def three_ticks_late():
        queue = deque()
        return lambda message: queue.append(message) or ([queue.popleft()] if len(queue) > 3 else [])

    def two_scans_a_tick(tick):
        for scan in scans:
            for age in (0.025, 0.0):
                stamps.append(convert.seconds(tick.clock) - age)
                scan.header.stamp = convert.to_stamp(stamps[-1])
                rig.publishers["scan"].publish(scan)
        return [tick]

    results = [rig.client.listen(PointCloud2, topic, qos_profile_sensor_data) for topic in ("tracks", "blind_spots")]
    rig.filters |= {"odom": three_ticks_late(), "tf": three_ticks_late(), "/clock": two_scans_a_tick}
    rig.filters["scan"] = lambda scan: scans.append(scan) or []
    rig.client.wait(lambda: stamps)
    later = stamps[0] + 1.0  # by then, perception that delivers nothing would count as lost
    rig.client.wait(lambda: all(each and convert.seconds(each[-1].header.stamp) > later for each in results))
    since = len(rig.commands)
    assert abs(arrives(rig, 1.0)) < _NEAR
    assert max(command.linear.x for _, command in rig.commands[since:]) > 0.3  # the cautious speed is 0.2


def test_localisation_that_is_dated_ahead_and_jumps(rig):
    tracks = rig.client.listen(PointCloud2, "tracks")
    jumps = []

    def jumping(message):
        restamp(link := message.transforms[1], 1.0)
        link.transform.translation.y += sum(jumps)
        return [message]

    rig.filters["tf"] = jumping
    handle = rig.go(rig.place.x + 1.4, 1.5)
    rig.client.wait(lambda: rig.speed > 0.2)
    jumps.append(0.4)
    assert rig.client.outcome(handle)[0] == GoalStatus.STATUS_SUCCEEDED
    assert rig.place.y == pytest.approx(1.1, abs=_NEAR)
    assert tracks
    assert not any(cloud.width for cloud in tracks)


def test_a_clock_at_a_kilohertz(rig):
    """The loop runs by the clock's time, not once for each tick. A busy machine can only make it run less."""
    publisher = rig.client.node.create_publisher(Clock, "/clock", qos_profile_sensor_data)
    done = threading.Event()
    latest = []

    def tick():
        sent = 0.0
        while not done.wait(0.0009):
            if latest:
                sent = min(max(sent + 0.001, latest[-1]), latest[-1] + 0.049)
                publisher.publish(Clock(clock=convert.to_stamp(sent)))

    rig.filters["/clock"] = lambda message: latest.append(convert.seconds(message.clock)) or []
    (thread := threading.Thread(target=tick)).start()
    try:
        rig.client.wait(lambda: latest)
        began = latest[-1]
        commands = len(rig.commands)
        handle = rig.set_off()
        assert rig.top_speed_over(0.4) > 0.25
        assert len(rig.commands) - commands < 2 * 20 * (latest[-1] - began)  # a command a tick would be 50 times
        handle.cancel_goal_async()
    finally:
        done.set()
        thread.join()


def test_a_clock_that_pauses(rig):
    handle = rig.go(rig.place.x + 1.0, 1.5)
    rig.client.wait(lambda: rig.speed > 0.2)
    rig.cut("/clock")
    rig.wait_to_hear("controller_server", "/clock has stopped")
    rig.client.wait(lambda: rig.speed == 0)
    rig.filters.clear()
    assert rig.client.outcome(handle)[0] == GoalStatus.STATUS_SUCCEEDED


def test_a_clock_that_jumps_back(rig):
    def earlier(message):
        if isinstance(message := copy.deepcopy(message), Clock):
            message.clock = convert.to_stamp(convert.seconds(message.clock) - 3)
        for each in [] if isinstance(message, Clock) else getattr(message, "transforms", [message]):
            restamp(each, -3)
        return [message]

    handle = rig.set_off()
    rig.filters |= dict.fromkeys(("scan", "odom", "tf", "/clock"), earlier)
    status, result = rig.client.outcome(handle)
    assert (status, result.error_code) == (GoalStatus.STATUS_ABORTED, 100)
    assert "the clock went back" in result.error_msg
    rig.wait_to_hear("people_tracker", "the clock went back")
    assert abs(arrives(rig)) < _NEAR


def test_the_robots_own_posts_do_not_stop_it_and_are_named_if_they_would_stop_nav2s_monitor(rig):
    def with_a_post(scan):
        scan.ranges[100:112] = array("f", [0.12] * 12)
        return [scan]

    rig.filters["scan"] = with_a_post
    assert abs(arrives(rig)) < _NEAR
    assert not rig.has_said("controller_server", "collision_monitor")
    monitor = rclpy.create_node("collision_monitor", context=rig.client.node.context)
    monitor.create_subscription(LaserScan, "scan", lambda _: None, qos_profile_sensor_data)
    rig.wait_to_hear("controller_server", "collision_monitor will hold it still")
    monitor.destroy_node()


def since(handle, trips):
    """The latest status of each goal that came after this one."""
    goals = trips[-1].status_list if trips else []
    return [each.status for each in goals if convert.seconds(each.goal_info.stamp) > convert.seconds(handle.stamp)]


def test_a_click_in_rviz_takes_over_from_a_trip(rig):
    clicks = rig.client.publisher(PoseStamped, "goal_pose")
    handle = rig.set_off()
    trips = rig.client.listen(GoalStatusArray, "navigate_to_pose/_action/status", qos.LATCHED)
    goal = rig.place.x + 1.0
    clicks.publish(pose(goal, 1.5))
    assert rig.client.outcome(handle)[0] == GoalStatus.STATUS_ABORTED
    # It is a trip like any other. Otherwise the controller may end its path along with the trip that it replaced.
    rig.client.wait(lambda: GoalStatus.STATUS_SUCCEEDED in since(handle, trips))
    assert rig.place.x == pytest.approx(goal, abs=_NEAR)
