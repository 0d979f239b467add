"""Scans and depth from a ROS 1 or ROS 2 bag, placed by its transforms or its odometry."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

from blind_spot_costmap.params import DepthParams
from cornerwise.replay import compressed_depth
from cornerwise.replay.bag_transforms import BagTransforms
from cornerwise.replay.reading import Reading
from cornerwise.replay.recording import Message, Recording
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import InputError
from cornerwise_core.sensors import from_messages
from cornerwise_core.sensors.correction.corrector import poses_in_sweep
from cornerwise_core.spatial.transforms import Transform, TransformError

_SCAN = "sensor_msgs/msg/LaserScan"
_IMAGE = "sensor_msgs/msg/Image"
_COMPRESSED_IMAGE = "sensor_msgs/msg/CompressedImage"
_CAMERA_INFO = "sensor_msgs/msg/CameraInfo"
_CLOUD = "sensor_msgs/msg/PointCloud2"
_READ_AHEAD = 0.5  # s past a reading's stamp; de-skewing needs the poses of the whole sweep
_log = logging.getLogger(__name__)


def read_bag(path: Path, settings: Settings) -> Iterator[Reading]:
    """Raises InputError and OSError."""
    with ExitStack() as cleanup:
        try:
            yield from _Bag(Recording(path, cleanup), settings).read()
        except TransformError as error:  # they form a loop
            raise InputError(f"{path}: {error}") from None


class _Bag:
    def __init__(self, recording: Recording, settings: Settings) -> None:
        self._recording = recording
        self._path = recording.path
        self._settings = settings
        self._names = settings[FrameAndTopicParams]
        self._topics = self._choose_sensors()
        frames = {first.header.frame_id for first in map(recording.first, self._topics) if first}
        self._tf = BagTransforms(recording, self._names, frames)
        wanted = {self._info_topic(topic) for topic in self._topics if recording.kinds[topic] not in (_SCAN, _CLOUD)}
        self._infos = {topic: recording.first(topic) for topic in recording.find(_CAMERA_INFO) if topic in wanted}

    def read(self) -> Iterator[Reading]:
        skipped = 0
        used = 0
        cause = ""
        for message in self._recording.messages([*self._topics, *self._infos]):
            if message.topic in self._infos:
                self._infos[message.topic] = message.content
                continue
            try:
                yield self._to_reading(message)
                used += 1
            except (InputError, TransformError) as error:
                skipped += 1
                cause = f"{message.topic}: {error}"
        for topic, count in self._recording.undecodable.items():
            skipped += count
            cause = cause or f"{topic}: it cannot be decoded as {self._recording.kinds[topic]}"
        if skipped and not used:
            raise InputError(f"{self._path}: no message can be used; on {cause}")
        if skipped:
            _log.warning("%s: %d messages are left out; the last was on %s", self._path, skipped, cause)

    def _to_reading(self, message: Message) -> Reading:
        topic, received, content = message
        kind = content.__msgtype__
        frame = content.header.frame_id
        time = from_messages.seconds(content.header.stamp)
        self._join(frame, time, is_laser=kind == _SCAN)
        tf = self._tf
        tf.read_to(time + _READ_AHEAD, frame, received)
        tolerance = self._names.transform_tolerance
        robot = tf.buffer.lookup(tf.fixed, tf.base, time, tolerance).pose
        if kind == _SCAN:
            scan = from_messages.read_scan(content, tf.buffer.lookup(tf.fixed, frame, time, tolerance), topic)
            return Reading(scan, robot, poses_in_sweep(tf.buffer, tf.fixed, tf.base, scan))
        mount = tf.buffer.lookup(tf.base, frame, time, tolerance)
        if kind == _CLOUD:
            return Reading(from_messages.read_cloud(content, mount, topic), robot)
        if not (info := self._infos.get(self._info_topic(topic))):
            raise InputError(f"the bag has no {self._info_topic(topic)}")
        image = compressed_depth.decompress(content) if kind == _COMPRESSED_IMAGE else content
        return Reading(from_messages.read_depth_image(image, info, mount, topic).cloud(), robot)

    def _join(self, frame: str, time: float, *, is_laser: bool) -> None:
        """Make up for the transforms that the bag lacks."""
        tf = self._tf
        if not tf.buffer.joins(tf.base, frame):
            if not is_laser:
                raise TransformError(f"no transform joins '{frame}' to '{tf.base}'; see robot_base_frame")
            if tf.buffer.joins(tf.fixed, tf.base) and not tf.buffer.joins(tf.fixed, frame):
                _log.warning("%s: no transform places '%s', so it is taken to be at the base", self._path, frame)
            tf.buffer.add(tf.base, tf.buffer.root(frame), time, Transform(), static=True)
        # With no odometry, positions are in the laser's frame, or for cameras in the base's.
        if not tf.buffer.joins(tf.fixed, frame):
            if tf.has_motion:
                _log.warning(
                    "%s: no transform joins '%s' to '%s', so the robot is taken to stand still; "
                    "see odom_frame and robot_base_frame",
                    *(self._path, frame, tf.fixed),
                )
            tf.fixed = frame if is_laser else tf.base

    def _info_topic(self, topic: str) -> str:
        is_compressed = self._recording.kinds[topic] == _COMPRESSED_IMAGE
        return from_messages.info_topic(_without_transport(topic) if is_compressed else topic)

    def _choose_sensors(self) -> list[str]:
        recording = self._recording
        depth = self._settings[DepthParams]
        topics = []
        if self._names.sensors != "depth":
            scans = {topic: topic for topic in recording.find(_SCAN)}
            topics += self._choose(_SCAN, scans, "scan_topics", self._names.scan_topics)
        if self._names.sensors != "laser":
            # Of the forms in which one image was recorded, raw is best, and then compressedDepth.
            images = {_without_transport(topic): topic for topic in recording.find(_COMPRESSED_IMAGE)}
            images |= {topic: topic for topic in recording.find(_IMAGE)}
            clouds = recording.find(_CLOUD, depth.cloud_topics)
            topics += clouds or self._choose(_IMAGE, images, "depth.image_topics", depth.image_topics)
        return topics

    def _choose(self, kind: str, present: dict[str, str], parameter: str, names: Sequence[str]) -> list[str]:
        """The named topics. Unless the user named them, every topic of the kind will do instead.

        `present` has each recorded topic under the name that it has when it is not compressed.
        """
        named = {*self._recording.find(kind, names), *self._recording.find(_COMPRESSED_IMAGE, _with_transports(names))}
        likely = [topic for name, topic in present.items() if kind == _SCAN or "depth" in name]
        chosen = [topic for topic in present.values() if topic in named]
        if chosen := chosen or ([] if parameter in self._settings.overrides else likely):
            return chosen
        others = (
            f"set {parameter} to one of {', '.join(present)}"
            if present
            else f"it has {', '.join(self._recording.kinds) or 'no messages'}"
        )
        raise InputError(f"{self._path}: has no {kind} on {', '.join(names)}; {others}")


def _without_transport(topic: str) -> str:
    name, _, transport = topic.rpartition("/")
    return name if transport in compressed_depth.TRANSPORTS else topic


def _with_transports(names: Sequence[str]) -> list[str]:
    return [*names, *(f"{name}/{transport}" for name in names for transport in compressed_depth.TRANSPORTS)]
