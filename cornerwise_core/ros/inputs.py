"""The subscriptions that several nodes share. Each hands over core types, and drops bad messages with a warning."""

from collections import defaultdict, deque
from collections.abc import Callable
from functools import partial
from typing import Any

from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import CameraInfo, Image, LaserScan, PointCloud2

from cornerwise_core import readings
from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.depth import DepthImage
from cornerwise_core.errors import InputError
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.ros import clouds, qos
from cornerwise_core.ros.convert import to_map
from cornerwise_core.ros.frames import Frames
from cornerwise_core.ros.lifecycle import ManagedNode
from cornerwise_core.scan import Layer, Scan
from cornerwise_core.tracks import Tracks
from cornerwise_core.transforms import Transform, TransformError

SLICE_TOPICS = {Layer.LEVEL: "depth/scan", Layer.LOW: "depth/low_scan"}
_WAITING = 5  # messages from each frame


def on_map(node: ManagedNode, receive: Callable[[OccupancyMap], None]) -> None:
    subscribe(node, OccupancyGrid, "map", qos.LATCHED, lambda message: receive(to_map(message)))


def on_tracks(node: ManagedNode, frames: Frames, frame: str, receive: Callable[[Tracks], None]) -> Any:
    return _on_cloud(node, frames, frame, "tracks", clouds.to_tracks, receive)


def on_blind_spots(node: ManagedNode, frames: Frames, frame: str, receive: Callable[[BlindSpots], None]) -> None:
    _on_cloud(node, frames, frame, "blind_spots", clouds.to_blind_spots, receive)


def on_scans(node: ManagedNode, frames: Frames, receive: Callable[[Scan], None], only: Layer | None = None) -> None:
    """Laser scans and slices of depth images, placed in the odometry frame, while the node is active."""

    def deliver(topic: str, layer: Layer, message: LaserScan, sensor: Transform) -> None:
        receive(readings.read_scan(message, sensor, f"{topic} {message.header.frame_id}", layer))

    wiring = node.wiring
    topics = [(topic, Layer.LASER) for topic in wiring.scan_topics if wiring.sensors != "depth"]
    topics += [(topic, layer) for layer, topic in SLICE_TOPICS.items() if wiring.sensors != "laser"]
    for topic, layer in topics:
        if only in (None, layer):
            Feed(node, frames, LaserScan, topic, partial(deliver, topic, layer))


def on_depth_images(
    node: ManagedNode, topic: str, receive: Callable[[DepthImage], None]
) -> Callable[[Image, Transform], None]:
    """Subscribes to an image topic's CameraInfo, and gives what to call with each image and its mount."""
    infos: deque[CameraInfo] = deque(maxlen=1)
    subscribe(node, CameraInfo, readings.info_topic(topic), qos.SENSOR, infos.append)

    def deliver(message: Image, mount: Transform) -> None:
        if not infos:
            raise InputError(f"nothing has come on {readings.info_topic(topic)}")
        receive(readings.read_depth_image(message, infos[0], mount, message.header.frame_id))

    return deliver


class Feed:
    """Holds each message until the transforms for its instant have come. An older pose would smear walls in a turn.

    `deliver` gets the message and the pose of its frame in odometry.
    """

    def __init__(
        self, node: ManagedNode, frames: Frames, kind: type, topic: str, deliver: Callable[[Any, Transform], None]
    ) -> None:
        self._node, self._frames, self._topic, self._deliver = node, frames, topic, deliver
        self._waiting: defaultdict[str, deque[Any]] = defaultdict(lambda: deque(maxlen=_WAITING))
        subscribe(node, kind, topic, qos.SHARED_SENSOR if topic in SLICE_TOPICS.values() else qos.SENSOR, self._add)
        frames.listeners.append(_guarded(node, topic, lambda _: self._flush()))

    def _add(self, message: Any) -> None:
        if self._node.is_active:
            self._waiting[message.header.frame_id].append(message)
            self._flush()

    def _flush(self) -> None:
        for frame, waiting in self._waiting.items():
            for index in reversed(range(len(waiting))):  # only the newest that can be placed is worth the time
                message = waiting[index]
                try:
                    time = readings.seconds(message.header.stamp)
                    sensor = self._frames.buffer.lookup(self._node.wiring.odom_frame, frame, time)
                except TransformError as error:
                    if index == _WAITING - 1:
                        self._node.warn(f"messages on {self._topic} cannot be placed: {error}")
                    continue
                for _ in range(index + 1):
                    waiting.popleft()
                if self._node.is_active:
                    self._deliver(message, sensor)
                break


def _on_cloud(
    node: ManagedNode,
    frames: Frames,
    frame: str,
    topic: str,
    read: Callable[[Any], Any],
    receive: Callable[[Any], None],
) -> Any:
    def deliver(message: PointCloud2) -> None:
        found = read(message)
        receive(found.moved(frames.between(frame, message.header.frame_id, found.time).pose) if len(found) else found)

    return subscribe(node, PointCloud2, topic, qos.SENSOR, deliver)


def subscribe(node: ManagedNode, kind: type, topic: str, quality: Any, deliver: Callable[[Any], None]) -> Any:
    return node.create_subscription(kind, topic, _guarded(node, topic, deliver), quality)


def _guarded(node: ManagedNode, topic: str, deliver: Callable[[Any], None]) -> Callable[[Any], None]:
    def guarded(message: Any) -> None:
        try:
            deliver(message)
        except (InputError, TransformError) as error:
            node.warn(f"a message on {topic} is ignored: {error}")

    return guarded
