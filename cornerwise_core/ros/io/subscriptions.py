"""The subscriptions that several nodes share. Each hands over core types, and drops bad messages with a warning.

Messages wait for the node to catch up, unless they are `urgent`.
"""

import contextlib
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import CameraInfo, Image, LaserScan, PointCloud2

from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Pose
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.ros.io.tf_listener import Frames
from cornerwise_core.ros.messages import clouds, qos
from cornerwise_core.ros.messages.convert import to_map
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.safety import Pulse
from cornerwise_core.sensors import from_messages
from cornerwise_core.sensors.depth import DepthImage
from cornerwise_core.sensors.scan import Layer, Scan
from cornerwise_core.spatial.transforms import Transform, TransformError
from cornerwise_core.tracks import Tracks

SLICE_TOPICS = {Layer.LEVEL: "depth/scan", Layer.LOW: "depth/low_scan"}
_QUALITIES = {Layer.LASER: qos.SENSOR, Layer.LEVEL: qos.SHARED_SENSOR, Layer.LOW: qos.SHARED_SENSOR}
_WAITING = 5  # messages from each frame
_WORTH_SAYING = 1.0  # s by which a sensor is overdue


def on_map(node: ManagedNode, receive: Callable[[OccupancyMap], None]) -> None:
    subscribe(node, OccupancyGrid, "map", qos.LATCHED, lambda message: receive(to_map(message)), urgent=True)


def on_tracks(
    node: ManagedNode, frames: Frames, frame: str, receive: Callable[[Tracks], None], *, urgent: bool = False
) -> Any:
    return subscribe(
        node, PointCloud2, "tracks", qos.SENSOR, _placing(frames, frame, clouds.to_tracks, receive), urgent=urgent
    )


def on_blind_spots(node: ManagedNode, frames: Frames, frame: str, receive: Callable[[BlindSpots], None]) -> None:
    subscribe(node, PointCloud2, "blind_spots", qos.SENSOR, _placing(frames, frame, clouds.to_blind_spots, receive))


def on_scans(
    node: ManagedNode,
    frames: Frames,
    receive: Callable[[Scan], None],
    only: Layer | None = None,
    *,
    urgent: bool = False,
    on_own_body: Callable[[str], None] = lambda topic: None,
) -> list["Feed"]:
    """Laser scans and slices of depth images, placed in the odometry frame, while the node is active."""

    def deliver(topic: str, layer: Layer, message: LaserScan, sensor: Transform) -> None:
        scan = from_messages.read_scan(message, sensor, f"{topic} {message.header.frame_id.lstrip('/')}", layer)
        outside = scan.without_body(shape, frames.robot_in_odom(scan.time)) if layer is Layer.LASER else scan
        if outside is not scan:
            on_own_body(topic)
        receive(outside)

    wiring, shape = node.wiring, node.settings[RobotParams].shape
    Scan.example().without_body(shape, Pose())  # warms the kernel
    topics = [(topic, Layer.LASER) for topic in wiring.scan_topics if wiring.sensors != "depth"]
    topics += [(topic, layer) for layer, topic in SLICE_TOPICS.items() if wiring.sensors != "laser"]
    return [
        Feed(node, frames, LaserScan, topic, partial(deliver, topic, layer), quality=_QUALITIES[layer], urgent=urgent)
        for topic, layer in topics
        if only in (None, layer)
    ]


def on_depth_images(
    node: ManagedNode, topic: str, receive: Callable[[DepthImage], None]
) -> Callable[[Image, Transform], None]:
    """Subscribes to an image topic's CameraInfo, and gives what to call with each image and its mount."""
    infos: deque[CameraInfo] = deque(maxlen=1)
    subscribe(node, CameraInfo, from_messages.info_topic(topic), qos.SENSOR, infos.append, urgent=True)

    def deliver(message: Image, mount: Transform) -> None:
        if not infos:
            raise InputError(f"nothing has come on {from_messages.info_topic(topic)}")
        receive(from_messages.read_depth_image(message, infos[0], mount, message.header.frame_id))

    return deliver


class Feed:
    """Holds each message until the transforms for its instant have come. An older pose would smear walls in a turn.

    `deliver` gets the message and the pose of its frame in odometry.
    """

    def __init__(
        self,
        node: ManagedNode,
        frames: Frames,
        kind: type,
        topic: str,
        deliver: Callable[[Any, Transform], None],
        *,
        quality: Any = qos.SENSOR,
        urgent: bool = False,
    ) -> None:
        self._node, self._frames, self._topic, self._deliver = node, frames, topic, deliver
        self._waiting: defaultdict[str, deque[Any]] = defaultdict(lambda: deque(maxlen=_WAITING))
        self._pulses: defaultdict[str, Pulse] = defaultdict(Pulse)  # of usable messages, from each frame
        subscribe(node, kind, topic, quality, self._add, urgent=urgent)
        node.on_rewind.append(self._waiting.clear)
        node.every(1.0, self._complain)

    def silence(self, time: float, grace: float) -> str:
        """Which sensor is overdue; empty if none is."""
        if not self._pulses:
            return f"nothing usable has come on {self._topic}"
        for frame, pulse in self._pulses.items():
            if pulse.is_late(time, grace):
                return f"nothing usable has come on {self._topic} from '{frame}' (last {pulse.describe(time)})"
        return ""

    def _complain(self) -> None:
        if self._node.has_settled and (silence := self.silence(self._node.now(), _WORTH_SAYING)):
            self._node.health.warn(silence)

    def _add(self, message: Any) -> None:
        if self._node.is_active:
            self._waiting[message.header.frame_id.lstrip("/")].append(message)
            self._flush()

    def _flush(self) -> None:
        for frame, waiting in self._waiting.items():
            if (placed := self._take_newest(frame, waiting)) and self._node.is_active:
                with _dropping_bad_messages(self._node, self._topic):
                    self._deliver(*placed)
                    self._pulses[frame].beat(self._node.now(), from_messages.seconds(placed[0].header.stamp))
        awaiting = self._frames.awaiting
        (awaiting.add if any(self._waiting.values()) else awaiting.discard)(self._flush)

    def _take_newest(self, frame: str, waiting: deque[Any]) -> tuple[Any, Transform] | None:
        """Only the newest message that can be placed is worth the time."""
        for index in reversed(range(len(waiting))):
            message = waiting[index]
            try:
                sensor = self._frames.lookup(
                    self._node.wiring.odom_frame, frame, from_messages.seconds(message.header.stamp)
                )
            except TransformError as error:
                if index == _WAITING - 1:
                    self._node.health.warn(f"messages on {self._topic} cannot be placed: {error}")
            else:
                for _ in range(index + 1):
                    waiting.popleft()
                return message, sensor
        return None


def subscribe(
    node: ManagedNode, kind: type, topic: str, quality: Any, deliver: Callable[[Any], None], *, urgent: bool = False
) -> Any:
    def receive(message: Any) -> None:
        with _dropping_bad_messages(node, topic):
            deliver(message)
            node.health.inputs[topic].beat(node.now())

    subscription = node.create_subscription(kind, topic, receive, quality)
    if not urgent:
        node.inbox(subscription)
    return subscription


def _placing(
    frames: Frames, frame: str, read: Callable[[Any], Any], receive: Callable[[Any], None]
) -> Callable[[PointCloud2], None]:
    def deliver(message: PointCloud2) -> None:
        found = read(message)
        receive(found.moved(frames.between(frame, message.header.frame_id, found.time).pose) if len(found) else found)

    return deliver


@contextlib.contextmanager
def _dropping_bad_messages(node: ManagedNode, topic: str) -> Iterator[None]:
    try:
        yield
    except (InputError, TransformError) as error:
        node.health.warn(f"a message on {topic} is ignored: {error}")
