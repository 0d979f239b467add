"""Scans and depth from a ROS 1 or ROS 2 bag, placed by its transforms or its odometry."""

import logging
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore

from blind_spot_costmap.params import DepthParams
from cornerwise.replay.reading import Reading
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import InputError
from cornerwise_core.sensors import from_messages
from cornerwise_core.sensors.correction.corrector import poses_in_sweep
from cornerwise_core.spatial.transforms import Transform, TransformBuffer, TransformError

_SCAN = "sensor_msgs/msg/LaserScan"
_IMAGE = "sensor_msgs/msg/Image"
_CLOUD = "sensor_msgs/msg/PointCloud2"
_log = logging.getLogger(__name__)


def read_bag(path: Path, settings: Settings) -> Iterator[Reading]:
    try:
        with AnyReader([path], default_typestore=get_typestore(Stores.ROS2_JAZZY)) as reader:
            yield from _Bag(path, reader, settings).read()
    except InputError:
        raise
    except Exception as error:  # a damaged file can fail anywhere in the library, SQLite or a decompressor
        raise InputError(f"{path}: cannot be read as a ROS bag ({error})") from None


class _Bag:
    def __init__(self, path: Path, reader: AnyReader, settings: Settings) -> None:
        self._path = path
        self._reader = reader
        self._settings = settings
        self._names = settings[FrameAndTopicParams]
        self._buffer = TransformBuffer(history=math.inf)
        self._fixed = self._names.odom_frame
        self._base = self._names.robot_base_frame
        self._read_transforms()

    def read(self) -> Iterator[Reading]:
        sensors = self._names.sensors
        depth = self._settings[DepthParams]
        topics = self._choose_topics(_SCAN, "scan_topics", self._names.scan_topics) if sensors != "depth" else []
        if sensors != "laser":
            images = (
                []
                if self._find_topics(_CLOUD, depth.cloud_topics)
                else self._choose_topics(_IMAGE, "depth.image_topics", depth.image_topics)
            )
            topics += images + self._find_topics(_CLOUD, depth.cloud_topics)
        infos = dict(self._messages([from_messages.info_topic(topic) for topic in topics]))
        skipped = Counter[str]()
        used = 0
        for topic, message in self._messages(topics):
            try:
                yield self._to_reading(topic, message, infos.get(from_messages.info_topic(topic)))
                used += 1
            except (InputError, TransformError) as error:
                skipped[topic] += 1
                cause = f"{topic}: {error}"
        if skipped and not used:
            raise InputError(f"{self._path}: no message can be used; on {cause}")
        if skipped:
            _log.warning("%s: %d messages are left out; the last was on %s", self._path, skipped.total(), cause)

    def _to_reading(self, topic: str, message: Any, info: Any) -> Reading:
        frame = message.header.frame_id
        time = from_messages.seconds(message.header.stamp)
        tolerance = self._names.transform_tolerance
        if not self._buffer.joins(self._base, frame):
            if message.__msgtype__ != _SCAN:
                raise TransformError(f"no transform joins '{frame}' to '{self._base}'; see robot_base_frame")
            if self._buffer.joins(self._fixed, self._base) and not self._buffer.joins(self._fixed, frame):
                _log.warning("%s: no transform places '%s', so it is taken to be at the base", self._path, frame)
            self._buffer.add(self._base, self._buffer.root(frame), time, Transform(), static=True)
        # With no odometry, positions are in the laser's frame, or for cameras in the base's.
        if not self._buffer.joins(self._fixed, frame):
            if self._has_motion:
                _log.warning(
                    "%s: no transform joins '%s' to '%s', so the robot is taken to stand still; "
                    "see odom_frame and robot_base_frame",
                    *(self._path, frame, self._fixed),
                )
            self._fixed = frame if message.__msgtype__ == _SCAN else self._base
        fixed = self._fixed
        robot = self._buffer.lookup(fixed, self._base, time, tolerance).pose
        if message.__msgtype__ == _SCAN:
            scan = from_messages.read_scan(message, self._buffer.lookup(fixed, frame, time, tolerance), topic)
            return Reading(scan, robot, poses_in_sweep(self._buffer, fixed, self._base, scan))
        mount = self._buffer.lookup(self._base, frame, time, tolerance)
        if message.__msgtype__ == _CLOUD:
            return Reading(from_messages.read_cloud(message, mount, topic), robot)
        if info is None:
            raise InputError(f"the bag has no {from_messages.info_topic(topic)}")
        return Reading(from_messages.read_depth_image(message, info, mount, topic).cloud(), robot)

    def _read_transforms(self) -> None:
        links = [
            topic for topic, info in self._reader.topics.items() if str(info.msgtype).lower().endswith("/tfmessage")
        ]
        self._has_motion = any(not topic.endswith("tf_static") for topic in links)
        for topic, message in self._messages(links):
            for link in message.transforms:
                self._add(link, link.transform.translation, link.transform.rotation, static=topic.endswith("tf_static"))
        if self._buffer.joins(self._fixed, self._base):
            return
        kind = "nav_msgs/msg/Odometry"
        for _, message in self._messages(
            (self._find_topics(kind, [self._names.odom_topic]) or self._find_topics(kind))[:1]
        ):
            message.header.frame_id = self._fixed = message.header.frame_id or self._fixed
            message.child_frame_id = self._base = message.child_frame_id or self._base
            self._add(message, message.pose.pose.position, message.pose.pose.orientation, static=False)

    def _add(self, link: Any, p: Any, q: Any, *, static: bool) -> None:
        try:
            transform = Transform.checked((p.x, p.y, p.z), (q.x, q.y, q.z, q.w))
        except TransformError:
            return  # as tf2 does
        self._buffer.add(
            link.header.frame_id,
            link.child_frame_id,
            from_messages.seconds(link.header.stamp),
            transform,
            static=static,
        )

    def _choose_topics(self, kind: str, parameter: str, names: Sequence[str]) -> list[str]:
        """The named topics. Unless the user named them, every topic of the kind will do instead."""
        present = self._find_topics(kind)
        likely = [topic for topic in present if kind == _SCAN or "depth" in topic]
        if chosen := self._find_topics(kind, names) or ([] if parameter in self._settings.overrides else likely):
            return chosen
        others = (
            f"set {parameter} to one of {', '.join(present)}"
            if present
            else f"it has {', '.join(self._reader.topics) or 'no topics'}"
        )
        raise InputError(f"{self._path}: has no {kind} on {', '.join(names)}; {others}")

    def _find_topics(self, kind: str, names: Sequence[str] | None = None) -> list[str]:
        """The topics of a kind that have one of these names, in any namespace."""
        endings = ("",) if names is None else tuple("/" + name.lstrip("/") for name in names)
        return [
            topic
            for topic, info in self._reader.topics.items()
            if info.msgtype == kind and f"/{topic}".endswith(endings)
        ]

    def _messages(self, topics: Sequence[str]) -> Iterator[tuple[str, Any]]:
        connections = [each for each in self._reader.connections if each.topic in topics]
        for connection, _, raw in self._reader.messages(connections) if connections else ():
            yield connection.topic, self._reader.deserialize(raw, connection.msgtype)
