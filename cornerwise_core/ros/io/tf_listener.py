"""Keeps a transform buffer filled from `tf` and `tf_static`."""

from collections.abc import Callable
from functools import partial

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from tf2_msgs.msg import TFMessage

from cornerwise_core.config.frames_and_topics import WiringParams
from cornerwise_core.geometry import Pose
from cornerwise_core.ros.messages.convert import seconds, to_transform
from cornerwise_core.ros.messages.qos import STATIC_TF
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.ros.node.rclpy_internals import Inbox
from cornerwise_core.spatial.localisation_filter import SteadyFrame
from cornerwise_core.spatial.transforms import Transform, TransformBuffer, TransformError

_QUEUE = 500  # messages; half a second of a very busy tree


class Frames:
    """Every lookup raises TransformError when the frames are not joined or the transform is too old.

    A managed node reads `tf` only to look something up, and is woken by it only while something is `awaiting` it.
    """

    def __init__(self, node: Node, wiring: WiringParams) -> None:
        self._node, self._wiring = node, wiring
        self.buffer, self._localisation = TransformBuffer(), SteadyFrame()
        self.awaiting: set[Callable[[], None]] = set()  # each is called when more has come
        node.create_subscription(TFMessage, "tf_static", partial(self._add, static=True), STATIC_TF)
        moving = node.create_subscription(TFMessage, "tf", self._on_moving, _QUEUE)
        self._inbox = Inbox(moving, lambda: bool(self.awaiting) or not isinstance(node, ManagedNode))
        if isinstance(node, ManagedNode):
            node.every(0.1, self._drain)
            node.on_rewind += [self._drain, self.buffer.forget_moving]

    def lookup(self, target: str, source: str, time: float, tolerance: float = 0.0) -> Transform:
        self._drain()
        return self.buffer.lookup(target, source, time, tolerance)

    def robot_in_odom(self, time: float) -> Pose:
        wiring = self._wiring
        return self.lookup(wiring.odom_frame, wiring.robot_base_frame, time, wiring.transform_tolerance).pose

    def odom_in_map(self, time: float) -> Pose:
        """Without the localiser's jitter, which would thicken every wall that is put on the map."""
        wiring = self._wiring
        reported = self.between(wiring.global_frame, wiring.odom_frame, time).pose
        try:
            robot = self.between(wiring.odom_frame, wiring.robot_base_frame, time).pose
        except TransformError:
            return reported
        return self._localisation.update(time, reported, robot)

    def robot_in_map(self, time: float) -> Pose:
        return self.odom_in_map(time).compose(self.robot_in_odom(time))

    def between(self, target: str, source: str, time: float) -> Transform:
        """Allows for localisation, which is often a second late."""
        return self.lookup(target, source, time, self._wiring.localisation_tolerance)

    def place(self, message: PoseStamped, frame: str, time: float) -> Pose:
        pose = to_transform(message.pose.position, message.pose.orientation)
        return self.between(frame, message.header.frame_id, time).compose(pose).pose

    def in_map(self, message: PoseStamped, time: float) -> Pose:
        return self.place(message, self._wiring.global_frame, time)

    def _drain(self) -> None:
        for message in self._inbox.take():
            self._add(message, static=False)

    def _on_moving(self, message: TFMessage) -> None:
        self._add(message, static=False)
        for retry in list(self.awaiting):
            retry()

    def _add(self, message: TFMessage, *, static: bool) -> None:
        for stamped in message.transforms:
            parent, child = stamped.header.frame_id, stamped.child_frame_id
            try:
                transform = to_transform(stamped.transform.translation, stamped.transform.rotation)
            except TransformError as error:
                self._node.get_logger().warning(f"{parent} to {child} is ignored: {error}", throttle_duration_sec=5.0)
            else:
                self.buffer.add(parent, child, seconds(stamped.header.stamp), transform, static=static)
