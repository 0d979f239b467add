"""The layer's depth cameras: their images and clouds in, and the obstacles in them out, as scans."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from sensor_msgs.msg import Image, LaserScan, PointCloud2
from tf2_msgs.msg import TFMessage

from blind_spot_costmap.params import DepthParams
from cornerwise_core.geometry import Pose
from cornerwise_core.ros.io import subscriptions
from cornerwise_core.ros.io.tf_listener import TfListener
from cornerwise_core.ros.io.tf_message_filter import TfMessageFilter
from cornerwise_core.ros.messages import convert, qos
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.sensors import from_messages
from cornerwise_core.sensors.depth import Cloud
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.spatial.transforms import Transform

_MIN_FRAME_PERIOD = 0.06  # s; a camera's 30 frames a second would only cost time
_MOUNT_TOLERANCE = 0.01  # m that a camera may move before its scan frame is published again
_SCAN_QUEUE_SIZE = 10  # messages


class DepthInputs:
    """`process` takes a cloud that is mounted in the base frame, and gives the scans to publish."""

    def __init__(
        self, node: ManagedNode, frames: TfListener, params: DepthParams, process: Callable[[Cloud], list[Scan]]
    ) -> None:
        self._node = node
        self._frames = frames
        self._process = process
        self._last_stamps: dict[str, float] = {}
        self._mounts: dict[str, Pose] = {}
        self._scan_publishers = {
            layer: node.create_publisher(LaserScan, topic, _SCAN_QUEUE_SIZE)
            for layer, topic in subscriptions.SLICE_TOPICS.items()
        }
        self._tf = node.create_publisher(TFMessage, "tf_static", qos.LATCHED)
        for topic in params.image_topics:
            read = subscriptions.on_depth_images(node, topic, lambda image: self._on_cloud(image.cloud()))
            TfMessageFilter(node, frames, Image, topic, partial(self._on_message, read), event_driven=True)
        for topic in params.cloud_topics:
            TfMessageFilter(
                node, frames, PointCloud2, topic, partial(self._on_message, self._read_cloud), event_driven=True
            )

    def _on_message(self, read: Callable[[Any, Transform], None], message: Any, _: Transform) -> None:
        time = from_messages.seconds(message.header.stamp)
        frame = message.header.frame_id
        if abs(time - self._last_stamps.get(frame, -math.inf)) >= _MIN_FRAME_PERIOD:
            self._last_stamps[frame] = time
            read(message, self._frames.lookup(self._node.names.robot_base_frame, frame, time))

    def _read_cloud(self, message: PointCloud2, mount: Transform) -> None:
        self._on_cloud(from_messages.read_cloud(message, mount, message.header.frame_id))

    def _on_cloud(self, cloud: Cloud) -> None:
        # A scan needs a level frame, which an optical frame is not.
        frame = f"{cloud.source.lstrip('/')}_scan"
        mount = Pose(*cloud.mount.translation[:2])
        if frame not in self._mounts or mount.distance_to(self._mounts[frame]) > _MOUNT_TOLERANCE:
            self._mounts[frame] = mount
            header = self._node.header(self._node.names.robot_base_frame)
            self._tf.publish(
                TFMessage(transforms=[convert.link_message(header, *each) for each in self._mounts.items()])
            )
        for scan in self._process(cloud):
            self._scan_publishers[scan.layer].publish(convert.scan_message(self._node.header(frame, scan.time), scan))
