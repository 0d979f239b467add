"""The subscriptions that several nodes share. Each hands over core types."""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import CameraInfo, Image, LaserScan, PointCloud2

from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import InputError
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.names import BLIND_SPOTS, TRACKS
from cornerwise_core.ros.io.subscribe import subscribe
from cornerwise_core.ros.io.tf_listener import TfListener
from cornerwise_core.ros.io.tf_message_filter import TfMessageFilter
from cornerwise_core.ros.messages import clouds, qos
from cornerwise_core.ros.messages.convert import to_map
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.sensors import from_messages
from cornerwise_core.sensors.correction.corrector import ScanCorrector, poses_in_sweep
from cornerwise_core.sensors.depth import DepthImage
from cornerwise_core.sensors.scan import Scan, ScanKind
from cornerwise_core.spatial.transforms import Transform

SLICE_TOPICS = {ScanKind.LEVEL: "depth/scan", ScanKind.LOW: "depth/low_scan"}
_QOS_PROFILES = {ScanKind.LASER: qos.SENSOR, ScanKind.LEVEL: qos.SHARED_SENSOR, ScanKind.LOW: qos.SHARED_SENSOR}
_READERS: dict[str, Callable[[PointCloud2], Any]] = {TRACKS: clouds.to_tracks, BLIND_SPOTS: clouds.to_blind_spots}


def on_map(node: ManagedNode, receive: Callable[[OccupancyMap], None]) -> None:
    subscribe(node, OccupancyGrid, "map", qos.LATCHED, lambda message: receive(to_map(message)), event_driven=True)


def on_perception(
    node: ManagedNode,
    frames: TfListener,
    topic: str,
    frame: str,
    receive: Callable[[Any], None],
    *,
    event_driven: bool = False,
) -> Any:
    """`receive` gets the Tracks or the BlindSpots from that topic, moved into `frame`."""

    def deliver(message: PointCloud2) -> None:
        found = _READERS[topic](message)
        if len(found):
            found = found.moved(frames.lookup_tolerant(frame, message.header.frame_id, found.time).pose)
        receive(found)

    return subscribe(node, PointCloud2, topic, qos.SENSOR, deliver, event_driven=event_driven)


def on_scans(
    node: ManagedNode,
    frames: TfListener,
    receive: Callable[[Scan], None],
    only: ScanKind | None = None,
    *,
    event_driven: bool = False,
    on_own_body: Callable[[str], None] = lambda topic: None,
) -> list[TfMessageFilter]:
    """Corrected laser scans and slices of depth images, placed in the odometry frame, while the node is active."""

    def deliver(topic: str, kind: ScanKind, message: LaserScan, sensor: Transform) -> None:
        scan = from_messages.read_scan(message, sensor, f"{topic} {message.header.frame_id.lstrip('/')}", kind)
        receive(correct(topic, scan) if kind is ScanKind.LASER else scan)

    def correct(topic: str, scan: Scan) -> Scan:
        robot = frames.robot_in_odom(scan.time)
        for time, pose in poses_in_sweep(frames.buffer, names.odom_frame, names.robot_base_frame, scan):
            corrector.odometry.add(time, pose)
        corrected = corrector.correct(scan, robot)
        if corrected.shows_body:
            on_own_body(topic)
        if corrected.warning:
            node.diagnostics.warn(f"the laser on {topic} {corrected.warning}")
        return corrected.scan

    names = node.names
    corrector = ScanCorrector(node.settings[RobotParams].shape)
    node.on_time_jump.append(corrector.reset)
    topics = [(topic, ScanKind.LASER) for topic in names.scan_topics if names.sensors != "depth"]
    topics += [(topic, kind) for kind, topic in SLICE_TOPICS.items() if names.sensors != "laser"]
    make_filter = partial(TfMessageFilter, node, frames, LaserScan, event_driven=event_driven)
    return [
        make_filter(topic, partial(deliver, topic, kind), qos_profile=_QOS_PROFILES[kind])
        for topic, kind in topics
        if only in (None, kind)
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
