"""Keeps a transform buffer filled from `tf` and `tf_static`."""

from collections.abc import Callable
from functools import partial

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from tf2_msgs.msg import TFMessage

from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.geometry import Pose
from cornerwise_core.ros.messages.convert import seconds, to_transform
from cornerwise_core.ros.messages.qos import STATIC_TF
from cornerwise_core.ros.node.lifecycle import POLL_PERIOD, ManagedNode
from cornerwise_core.ros.node.rclpy_internals import PolledSubscription
from cornerwise_core.spatial.localisation_filter import LocalisationFilter
from cornerwise_core.spatial.transforms import Transform, TransformBuffer, TransformError

_QUEUE_DEPTH = 500  # messages; half a second of a very busy tree


class TfListener:
    """Every lookup raises TransformError when the frames are not joined or the transform is too old.

    A managed node reads `tf` only to look something up, and wakes for it only while a callback is pending.
    """

    def __init__(self, node: Node, names: FrameAndTopicParams) -> None:
        self._node = node
        self._names = names
        self.buffer = TransformBuffer()
        self._localisation = LocalisationFilter()
        self.pending_callbacks: set[Callable[[], None]] = set()  # each is called when more has come
        node.create_subscription(TFMessage, "tf_static", partial(self._add, static=True), STATIC_TF)
        moving = node.create_subscription(TFMessage, "tf", self._on_moving, _QUEUE_DEPTH)
        self._polled = PolledSubscription(
            moving, lambda: bool(self.pending_callbacks) or not isinstance(node, ManagedNode)
        )
        if isinstance(node, ManagedNode):
            node.add_periodic_task(POLL_PERIOD, self._drain)
            node.on_time_jump += [self._drain, self.buffer.forget_moving]

    def lookup(self, target: str, source: str, time: float, tolerance: float = 0.0) -> Transform:
        self._drain()
        return self.buffer.lookup(target, source, time, tolerance)

    def robot_in_odom(self, time: float) -> Pose:
        names = self._names
        return self.lookup(names.odom_frame, names.robot_base_frame, time, names.transform_tolerance).pose

    def odom_in_map(self, time: float) -> Pose:
        """Without the localiser's jitter, which would thicken every wall that is put on the map."""
        names = self._names
        reported = self.lookup_tolerant(names.global_frame, names.odom_frame, time).pose
        try:
            robot = self.lookup_tolerant(names.odom_frame, names.robot_base_frame, time).pose
        except TransformError:
            return reported
        return self._localisation.update(time, reported, robot)

    def robot_in_map(self, time: float) -> Pose:
        return self.odom_in_map(time).compose(self.robot_in_odom(time))

    def is_localised(self, time: float) -> bool:
        try:
            self.robot_in_map(time)
        except TransformError:
            return False
        return True

    def lookup_tolerant(self, target: str, source: str, time: float) -> Transform:
        """Allows for localisation, which is often a second late."""
        return self.lookup(target, source, time, self._names.localisation_tolerance)

    def transform_pose(self, message: PoseStamped, frame: str, time: float) -> Pose:
        pose = to_transform(message.pose.position, message.pose.orientation)
        return self.lookup_tolerant(frame, message.header.frame_id, time).compose(pose).pose

    def in_map(self, message: PoseStamped, time: float) -> Pose:
        return self.transform_pose(message, self._names.global_frame, time)

    def _drain(self) -> None:
        for message in self._polled.take():
            self._add(message, static=False)

    def _on_moving(self, message: TFMessage) -> None:
        self._add(message, static=False)
        for retry in list(self.pending_callbacks):
            retry()

    def _add(self, message: TFMessage, *, static: bool) -> None:
        for stamped in message.transforms:
            parent = stamped.header.frame_id
            child = stamped.child_frame_id
            try:
                transform = to_transform(stamped.transform.translation, stamped.transform.rotation)
            except TransformError as error:
                self._node.get_logger().warning(f"{parent} to {child} is ignored: {error}", throttle_duration_sec=5.0)
            else:
                self.buffer.add(parent, child, seconds(stamped.header.stamp), transform, static=static)
