"""Keeps a transform buffer filled from `tf` and `tf_static`."""

from collections.abc import Callable
from functools import partial

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from tf2_msgs.msg import TFMessage

from cornerwise_core.geometry import Pose
from cornerwise_core.ros.convert import seconds, to_transform
from cornerwise_core.ros.qos import STATIC_TF
from cornerwise_core.transforms import Transform, TransformBuffer, TransformError
from cornerwise_core.wiring import WiringParams


class Frames:
    """Every lookup raises TransformError when the frames are not joined or the transform is too old."""

    def __init__(self, node: Node, wiring: WiringParams) -> None:
        self._node, self._wiring = node, wiring
        self.buffer = TransformBuffer()
        self.listeners: list[Callable[[TFMessage], None]] = []
        self._moving = node.create_subscription(TFMessage, "tf", partial(self._receive, static=False), 100)
        node.create_subscription(TFMessage, "tf_static", partial(self._receive, static=True), STATIC_TF)

    def robot_in_odom(self, time: float) -> Pose:
        wiring = self._wiring
        query = wiring.odom_frame, wiring.robot_base_frame, time, wiring.transform_tolerance
        try:
            return self.buffer.lookup(*query).pose
        except TransformError:
            # After a pause the clock is current at once, while the transforms are still queued.
            with self._moving.handle:
                while taken := self._moving.handle.take_message(TFMessage, False):
                    self._add(taken[0], static=False)
            return self.buffer.lookup(*query).pose

    def odom_in_map(self, time: float) -> Pose:
        return self.between(self._wiring.global_frame, self._wiring.odom_frame, time).pose

    def robot_in_map(self, time: float) -> Pose:
        return self.odom_in_map(time).compose(self.robot_in_odom(time))

    def between(self, target: str, source: str, time: float) -> Transform:
        """Allows for localisation, which is often a second late."""
        return self.buffer.lookup(target, source, time, self._wiring.localisation_tolerance)

    def in_map(self, message: PoseStamped, time: float) -> Pose:
        pose = to_transform(message.pose.position, message.pose.orientation)
        return self.between(self._wiring.global_frame, message.header.frame_id, time).compose(pose).pose

    def _receive(self, message: TFMessage, *, static: bool) -> None:
        self._add(message, static=static)
        for listener in self.listeners:
            listener(message)

    def _add(self, message: TFMessage, *, static: bool) -> None:
        for stamped in message.transforms:
            parent, child = stamped.header.frame_id, stamped.child_frame_id
            try:
                transform = to_transform(stamped.transform.translation, stamped.transform.rotation)
            except TransformError as error:
                self._node.get_logger().warning(f"{parent} to {child} is ignored: {error}", throttle_duration_sec=5.0)
            else:
                self.buffer.add(parent, child, seconds(stamped.header.stamp), transform, static=static)
