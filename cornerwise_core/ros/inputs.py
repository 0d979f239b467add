"""The subscriptions that several nodes share. Each hands over core types, and drops bad messages with a warning."""

import math
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import LaserScan, PointCloud2

from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.errors import InputError
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.ros import clouds, qos
from cornerwise_core.ros.convert import seconds, to_map
from cornerwise_core.ros.frames import Frames
from cornerwise_core.ros.lifecycle import ManagedNode
from cornerwise_core.scan import Scan
from cornerwise_core.tracks import Tracks
from cornerwise_core.transforms import TransformError

_WAITING_SCANS = 5


def on_map(node: ManagedNode, receive: Callable[[OccupancyMap], None]) -> None:
    _subscribe(node, OccupancyGrid, "map", qos.LATCHED, lambda message: receive(to_map(message)))


def on_tracks(node: ManagedNode, frames: Frames, frame: str, receive: Callable[[Tracks], None]) -> None:
    _on_cloud(node, frames, frame, "tracks", clouds.to_tracks, receive)


def on_blind_spots(node: ManagedNode, frames: Frames, frame: str, receive: Callable[[BlindSpots], None]) -> None:
    _on_cloud(node, frames, frame, "blind_spots", clouds.to_blind_spots, receive)


def on_scans(node: ManagedNode, frames: Frames, receive: Callable[[Scan], None]) -> None:
    """Scans placed in the odometry frame, while the node is active."""
    for topic in node.wiring.scan_topics:
        _ScanFeed(node, frames, topic, receive)


class _ScanFeed:
    """Holds each scan until the transforms for its instant have come. An older pose would smear walls in a turn."""

    def __init__(self, node: ManagedNode, frames: Frames, topic: str, receive: Callable[[Scan], None]) -> None:
        self._node, self._frames, self._topic, self._receive = node, frames, topic, receive
        self._waiting: deque[LaserScan] = deque(maxlen=_WAITING_SCANS)
        _subscribe(node, LaserScan, topic, qos.SENSOR, self._add)
        frames.listeners.append(self._flush)

    def _add(self, message: LaserScan) -> None:
        angles_valid = math.isfinite(message.angle_min) and 0 < abs(message.angle_increment) < 1
        if not (angles_valid and len(message.ranges) > 2 and message.range_max > 0):
            raise InputError("it needs ranges, a finite angle_min, an angle_increment and a range_max")
        if self._node.is_active:
            self._waiting.append(message)
            self._flush()

    def _flush(self) -> None:
        for index in reversed(range(len(self._waiting))):  # only the newest that can be placed is worth the time
            try:
                scan = self._place(self._waiting[index])
            except TransformError as error:
                if index == _WAITING_SCANS - 1:
                    self._node.warn(f"scans on {self._topic} cannot be placed: {error}")
                continue
            for _ in range(index + 1):
                self._waiting.popleft()
            if self._node.is_active:
                self._receive(scan)
            return

    def _place(self, message: LaserScan) -> Scan:
        time = seconds(message.header.stamp)
        laser = self._frames.buffer.lookup(self._node.wiring.odom_frame, message.header.frame_id, time)
        sense = -1 if laser.is_upside_down else 1
        angles = sense * message.angle_min, sense * message.angle_increment
        ranges, limits = np.frombuffer(message.ranges, np.float32), (message.range_min, message.range_max)
        return Scan.from_driver(time, laser.pose, *angles, ranges, limits, self._topic)


def _on_cloud(
    node: ManagedNode,
    frames: Frames,
    frame: str,
    topic: str,
    read: Callable[[Any], Any],
    receive: Callable[[Any], None],
) -> None:
    def deliver(message: PointCloud2) -> None:
        found = read(message)
        receive(found.moved(frames.between(frame, message.header.frame_id, found.time).pose) if len(found) else found)

    _subscribe(node, PointCloud2, topic, qos.SENSOR, deliver)


def _subscribe(node: ManagedNode, kind: type, topic: str, quality: Any, deliver: Callable[[Any], None]) -> None:
    def guarded(message: Any) -> None:
        try:
            deliver(message)
        except (InputError, TransformError) as error:
            node.warn(f"a message on {topic} is ignored: {error}")

    node.create_subscription(kind, topic, guarded, quality)
