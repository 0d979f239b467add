"""The subscriptions that several nodes share. Each hands over core types, and drops bad messages with a warning.

Messages wait for the node to catch up, unless they are `event_driven`.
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
from cornerwise_core.ros.io.tf_listener import TfListener
from cornerwise_core.ros.messages import clouds, qos
from cornerwise_core.ros.messages.convert import to_map
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.safety import RateMonitor
from cornerwise_core.sensors import from_messages
from cornerwise_core.sensors.depth import DepthImage
from cornerwise_core.sensors.scan import Scan, ScanKind
from cornerwise_core.spatial.transforms import Transform, TransformError
from cornerwise_core.tracks import Tracks

SLICE_TOPICS = {ScanKind.LEVEL: "depth/scan", ScanKind.LOW: "depth/low_scan"}
_QOS_PROFILES = {ScanKind.LASER: qos.SENSOR, ScanKind.LEVEL: qos.SHARED_SENSOR, ScanKind.LOW: qos.SHARED_SENSOR}
_QUEUE_SIZE = 5  # messages from each frame
_WARN_AFTER = 1.0  # s by which a sensor is overdue


def on_map(node: ManagedNode, receive: Callable[[OccupancyMap], None]) -> None:
    subscribe(node, OccupancyGrid, "map", qos.LATCHED, lambda message: receive(to_map(message)), event_driven=True)


def on_tracks(
    node: ManagedNode, frames: TfListener, frame: str, receive: Callable[[Tracks], None], *, event_driven: bool = False
) -> Any:
    return subscribe(
        node,
        PointCloud2,
        "tracks",
        qos.SENSOR,
        _placing(frames, frame, clouds.to_tracks, receive),
        event_driven=event_driven,
    )


def on_blind_spots(node: ManagedNode, frames: TfListener, frame: str, receive: Callable[[BlindSpots], None]) -> None:
    subscribe(node, PointCloud2, "blind_spots", qos.SENSOR, _placing(frames, frame, clouds.to_blind_spots, receive))


def on_scans(
    node: ManagedNode,
    frames: TfListener,
    receive: Callable[[Scan], None],
    only: ScanKind | None = None,
    *,
    event_driven: bool = False,
    on_own_body: Callable[[str], None] = lambda topic: None,
) -> list["TfMessageFilter"]:
    """Laser scans and slices of depth images, placed in the odometry frame, while the node is active."""

    def deliver(topic: str, layer: ScanKind, message: LaserScan, sensor: Transform) -> None:
        scan = from_messages.read_scan(message, sensor, f"{topic} {message.header.frame_id.lstrip('/')}", layer)
        outside = scan.without_body(shape, frames.robot_in_odom(scan.time)) if layer is ScanKind.LASER else scan
        if outside is not scan:
            on_own_body(topic)
        receive(outside)

    names = node.names
    shape = node.settings[RobotParams].shape
    Scan.example().without_body(shape, Pose())  # warms the kernel
    topics = [(topic, ScanKind.LASER) for topic in names.scan_topics if names.sensors != "depth"]
    topics += [(topic, layer) for layer, topic in SLICE_TOPICS.items() if names.sensors != "laser"]
    return [
        TfMessageFilter(
            node,
            frames,
            LaserScan,
            topic,
            partial(deliver, topic, layer),
            qos_profile=_QOS_PROFILES[layer],
            event_driven=event_driven,
        )
        for topic, layer in topics
        if only in (None, layer)
    ]


def on_depth_images(
    node: ManagedNode, topic: str, receive: Callable[[DepthImage], None]
) -> Callable[[Image, Transform], None]:
    """Subscribes to an image topic's CameraInfo, and gives what to call with each image and its mount."""
    infos: deque[CameraInfo] = deque(maxlen=1)
    subscribe(node, CameraInfo, from_messages.info_topic(topic), qos.SENSOR, infos.append, event_driven=True)

    def deliver(message: Image, mount: Transform) -> None:
        if not infos:
            raise InputError(f"nothing has come on {from_messages.info_topic(topic)}")
        receive(from_messages.read_depth_image(message, infos[0], mount, message.header.frame_id))

    return deliver


class TfMessageFilter:
    """Holds each message until the transforms for its instant have come. An older pose would smear walls in a turn.

    `deliver` gets the message and the pose of its frame in odometry.
    """

    def __init__(
        self,
        node: ManagedNode,
        frames: TfListener,
        kind: type,
        topic: str,
        deliver: Callable[[Any, Transform], None],
        *,
        qos_profile: Any = qos.SENSOR,
        event_driven: bool = False,
    ) -> None:
        self._node = node
        self._frames = frames
        self._topic = topic
        self._deliver = deliver
        self._waiting: defaultdict[str, deque[Any]] = defaultdict(lambda: deque(maxlen=_QUEUE_SIZE))
        self._rates: defaultdict[str, RateMonitor] = defaultdict(RateMonitor)  # of usable messages, from each frame
        subscribe(node, kind, topic, qos_profile, self._add, event_driven=event_driven)
        node.on_time_jump.append(self._waiting.clear)
        node.add_periodic_task(1.0, self._warn_if_stale)

    def stale_reason(self, time: float, grace: float) -> str:
        """Which sensor is overdue; empty if none is."""
        if not self._rates:
            return f"nothing usable has come on {self._topic}"
        for frame, rate in self._rates.items():
            if rate.is_overdue(time, grace):
                return f"nothing usable has come on {self._topic} from '{frame}' (last {rate.describe(time)})"
        return ""

    def _warn_if_stale(self) -> None:
        if self._node.startup_grace_over and (reason := self.stale_reason(self._node.now(), _WARN_AFTER)):
            self._node.diagnostics.warn(reason)

    def _add(self, message: Any) -> None:
        if self._node.is_active:
            self._waiting[message.header.frame_id.lstrip("/")].append(message)
            self._flush()

    def _flush(self) -> None:
        for frame, waiting in self._waiting.items():
            if (placed := self._take_newest(frame, waiting)) and self._node.is_active:
                with _dropping_bad_messages(self._node, self._topic):
                    self._deliver(*placed)
                    self._rates[frame].tick(self._node.now(), from_messages.seconds(placed[0].header.stamp))
        pending_callbacks = self._frames.pending_callbacks
        (pending_callbacks.add if any(self._waiting.values()) else pending_callbacks.discard)(self._flush)

    def _take_newest(self, frame: str, waiting: deque[Any]) -> tuple[Any, Transform] | None:
        """Only the newest message that can be placed is worth the time."""
        for index in reversed(range(len(waiting))):
            message = waiting[index]
            try:
                sensor = self._frames.lookup(
                    self._node.names.odom_frame, frame, from_messages.seconds(message.header.stamp)
                )
            except TransformError as error:
                if index == _QUEUE_SIZE - 1:
                    self._node.diagnostics.warn(f"messages on {self._topic} cannot be placed: {error}")
            else:
                for _ in range(index + 1):
                    waiting.popleft()
                return message, sensor
        return None


def subscribe(
    node: ManagedNode,
    kind: type,
    topic: str,
    qos_profile: Any,
    deliver: Callable[[Any], None],
    *,
    event_driven: bool = False,
) -> Any:
    def receive(message: Any) -> None:
        with _dropping_bad_messages(node, topic):
            deliver(message)
            node.diagnostics.inputs[topic].tick(node.now())

    subscription = node.create_subscription(kind, topic, receive, qos_profile)
    if not event_driven:
        node.poll_later(subscription)
    return subscription


def _placing(
    frames: TfListener, frame: str, read: Callable[[Any], Any], receive: Callable[[Any], None]
) -> Callable[[PointCloud2], None]:
    def deliver(message: PointCloud2) -> None:
        found = read(message)
        receive(
            found.moved(frames.lookup_tolerant(frame, message.header.frame_id, found.time).pose)
            if len(found)
            else found
        )

    return deliver


@contextlib.contextmanager
def _dropping_bad_messages(node: ManagedNode, topic: str) -> Iterator[None]:
    try:
        yield
    except (InputError, TransformError) as error:
        node.diagnostics.warn(f"a message on {topic} is ignored: {error}")
