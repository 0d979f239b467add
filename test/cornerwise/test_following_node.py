"""Nav2's `follow_object` action, over ROS. The robot starts at (1, 2)."""

import math

import pytest
from action_msgs.msg import GoalStatus
from builtin_interfaces.msg import Duration
from geometry_msgs.msg import PoseStamped, TransformStamped
from nav2_msgs import action
from nav_msgs.msg import Odometry, Path
from sensor_msgs.msg import Range
from tf2_msgs.msg import TFMessage

from cornerwise_core.ros.messages import qos
from support.client import pose

pytestmark = pytest.mark.skipif(not hasattr(action, "FollowObject"), reason="needs Nav2 1.3.13")


def link(parent, child, x, y):
    message = TransformStamped(child_frame_id=child)
    message.header.frame_id = parent
    message.transform.translation.x = x
    message.transform.translation.y = y
    return message


@pytest.mark.parametrize(("source", "target"), [("pose", (3.0, 2.0)), ("beacon", (3.8, 2.2)), ("frame", (4.6, 2.0))])
def test_it_comes_to_the_set_distance(robot, source, target):
    truth = robot.listen(Odometry, "simulator/truth")
    feedback = []
    links = [link("base_link", "left_ear", 0.0, 0.15), link("base_link", "right_ear", 0.0, -0.15)]
    if source == "frame":  # only then, or the navigator might still know it in an earlier case's place
        links.append(link("map", "trolley", *target))
    robot.publisher(TFMessage, "tf_static", qos.LATCHED).publish(TFMessage(transforms=links))
    poses = robot.node.create_publisher(PoseStamped, "leader", 1)
    ears = {
        side: robot.node.create_publisher(Range, f"beacon/{name}", 1)
        for side, name in ((0.15, "left"), (-0.15, "right"))
    }
    fields = {
        "pose": {"pose_topic": "leader"},
        "beacon": {"tracked_frame": "beacon"},
        "frame": {"tracked_frame": "trolley"},
    }
    handle = robot.send(action.FollowObject, "follow_object", feedback, **fields[source])

    ending = handle.get_result_async()

    def offset(side=0.0):
        place = truth[-1].pose.pose
        yaw = 2 * math.atan2(place.orientation.z, place.orientation.w)
        return math.dist((place.position.x - side * math.sin(yaw), place.position.y + side * math.cos(yaw)), target)

    def signal():
        poses.publish(pose(*target))
        for side, ear in ears.items():
            message = Range(range=offset(side))
            message.header.stamp = truth[-1].header.stamp
            message.header.frame_id = "left_ear" if side > 0 else "right_ear"
            ear.publish(message)

    def has_stopped():
        assert not ending.done(), ending.result().result.error_msg
        return feedback and feedback[-1].state == feedback[-1].STOPPING and truth[-1].twist.twist.linear.x == 0

    robot.wait(lambda: truth)
    timer = robot.node.create_timer(0.1, signal)
    try:
        robot.wait(has_stopped)
    finally:
        robot.node.destroy_timer(timer)
    handle.cancel_goal_async()
    assert robot.answer(ending).status == GoalStatus.STATUS_CANCELED
    assert offset() == pytest.approx(1.2, abs=0.3)


def test_it_succeeds_when_its_time_is_up(robot):
    status, result = robot.outcome(robot.send(action.FollowObject, "follow_object", max_duration=Duration(sec=1)))
    assert status == GoalStatus.STATUS_SUCCEEDED
    assert result.total_elapsed_time.sec >= 1


@pytest.mark.parametrize(("topic", "cause"), [("no spaces", "no spaces"), ("cmd_vel", "another type")])
def test_a_bad_topic_is_refused(robot, topic, cause):
    result = robot.outcome(robot.send(action.FollowObject, "follow_object", pose_topic=topic))[1]
    assert result.error_code == 999
    assert cause in result.error_msg


def test_the_following_laws_stop_at_the_set_distance_from_the_end_of_the_path(robot):
    truth = robot.listen(Odometry, "simulator/truth")
    target = pose(5.5, 2.0)
    path = Path(header=target.header, poses=[target])
    handle = robot.send(action.FollowPath, "follow_path", path=path, controller_id="FollowTarget")
    ending = handle.get_result_async()

    def is_in_place():
        assert not ending.done(), ending.result().result.error_msg
        place = truth[-1].pose.pose.position
        return abs(math.dist((place.x, place.y), (5.5, 2)) - 1.2) < 0.2 and abs(truth[-1].twist.twist.linear.x) < 0.1

    robot.wait(lambda: truth and is_in_place())
    handle.cancel_goal_async()
    assert robot.answer(ending).status == GoalStatus.STATUS_CANCELED
