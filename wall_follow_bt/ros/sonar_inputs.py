"""The sonars of `wall_follow_server`."""

import math
from collections.abc import Callable, Sequence

from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Range

from cornerwise_core.errors import InputError
from cornerwise_core.ros.io.tf_listener import TfListener
from cornerwise_core.ros.io.tf_message_filter import TfMessageFilter
from cornerwise_core.ros.messages.convert import seconds
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.sensors.echo import Echo
from cornerwise_core.spatial.transforms import Transform

_SONAR_QOS = QoSProfile(depth=64, reliability=ReliabilityPolicy.BEST_EFFORT)  # a whole ring may arrive at once


def on_echoes(
    node: ManagedNode, frames: TfListener, topics: Sequence[str], receive: Callable[[Echo], None]
) -> list[TfMessageFilter]:
    """Subscribe to Range messages, and pass each to `receive` as an Echo in the odometry frame."""

    def deliver(message: Range, sensor: Transform) -> None:
        if not (0 < message.field_of_view < math.pi and 0 <= message.min_range < message.max_range):
            raise InputError("it needs a field_of_view, and a max_range above its min_range")
        time = seconds(message.header.stamp)
        frame = message.header.frame_id.lstrip("/")
        robot = frames.robot_in_odom(time)
        limits = (message.min_range, message.max_range)
        mount = robot.inverse().compose(sensor.pose)
        receive(Echo.from_driver(time, robot, mount, message.field_of_view, message.range, limits, frame))

    return [TfMessageFilter(node, frames, Range, topic, deliver, qos_profile=_SONAR_QOS) for topic in topics]
