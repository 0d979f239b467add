"""The transforms of a bag, from tf or else from its odometry, read just ahead of the sensors."""

import math
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from cornerwise.replay.recording import TRANSFORMS, Message, Recording
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.sensors.from_messages import seconds
from cornerwise_core.spatial.transforms import Transform, TransformBuffer, TransformError

_ODOMETRY = "nav_msgs/msg/Odometry"
_HISTORY = 60.0  # s of transforms that are kept
_MAX_DELAY = 10.0  # s by which a transform may be recorded later than the reading that needs it


class _Link(NamedTuple):
    parent: str
    child: str
    time: float
    transform: Transform


class BagTransforms:
    """`buffer` has every link that joins the `frames` from the start, however late it is first recorded."""

    def __init__(self, recording: Recording, names: FrameAndTopicParams, frames: Collection[str]) -> None:
        self.buffer = TransformBuffer(_HISTORY)
        self.fixed = names.odom_frame
        self.base = names.robot_base_frame
        static = [topic for topic in recording.find(TRANSFORMS) if topic.endswith("tf_static")]
        moving = [topic for topic in recording.find(TRANSFORMS) if topic not in static]
        self.has_motion = bool(moving)
        for message in recording.messages(static):
            for link in self._links(message):
                self.buffer.add(*link, static=True)
        self._add_first_links(recording.messages(moving), [self.base, *frames])
        if not self.buffer.joins(self.fixed, self.base):
            odometry = (recording.find(_ODOMETRY, [names.odom_topic]) or recording.find(_ODOMETRY))[:1]
            if odometry and (first := recording.first(odometry[0])):
                self.fixed = first.header.frame_id or self.fixed
                self.base = first.child_frame_id or self.base
                self._add_first_links(recording.messages(odometry), [self.base])
                moving += odometry
        self._messages = recording.messages(moving)
        self._received = -math.inf

    def read_to(self, time: float, frame: str, received: float) -> None:
        """Read on until `frame` and the base are known at `time`, for a reading that was recorded at `received`."""
        while self._received < received + _MAX_DELAY and not self._reaches(time, frame):
            if not (message := next(self._messages, None)):
                return
            self._received = message.received
            for link in self._links(message):
                self.buffer.add(*link)

    def _reaches(self, time: float, frame: str) -> bool:
        return all(self.buffer.latest(each, self.fixed, time) >= time for each in (frame, self.base))

    def _add_first_links(self, messages: Iterable[Message], frames: Collection[str]) -> None:
        known = set()
        for message in messages:
            for link in self._links(message):
                if link.child not in known:
                    known.add(link.child)
                    self.buffer.add(*link)
            if all(self.buffer.joins(self.fixed, frame) for frame in frames):
                return

    def _links(self, message: Message) -> Iterator[_Link]:
        content = message.content
        if content.__msgtype__ == _ODOMETRY:
            pose = content.pose.pose
            links = [(self.fixed, self.base, content.header, pose.position, pose.orientation)]
        else:
            links = [
                (tf.header.frame_id, tf.child_frame_id, tf.header, tf.transform.translation, tf.transform.rotation)
                for tf in content.transforms
            ]
        for parent, child, header, p, q in links:
            try:
                transform = Transform.checked((p.x, p.y, p.z), (q.x, q.y, q.z, q.w))
            except TransformError:
                continue  # as tf2 does
            yield _Link(parent, child, seconds(header.stamp), transform)
