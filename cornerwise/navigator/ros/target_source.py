"""Feeds the target to follow from whichever ROS source a FollowObject goal names."""

import re
from functools import partial
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from rclpy.exceptions import InvalidTopicNameException
from sensor_msgs.msg import Range

from cornerwise.navigator.follow_target import FollowTarget, TrackedPerson, locate_beacon
from cornerwise.navigator.params import FollowingParams
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.names import TRACKS
from cornerwise_core.ros.io import subscriptions
from cornerwise_core.ros.io.subscribe import subscribe
from cornerwise_core.ros.io.tf_listener import TfListener
from cornerwise_core.ros.messages import qos
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.sensors.from_messages import seconds
from cornerwise_core.spatial.transforms import TransformError
from cornerwise_core.tracks import MAX_TRACK_AGE, Tracks

_PING_PAIR_WINDOW = 0.03  # s between two ranges of one ping


class TargetSource:
    def __init__(self, node: ManagedNode, frames: TfListener, params: FollowingParams) -> None:
        self._node = node
        self._frames = frames
        self._params = params
        self._subscriptions: list[Any] = []
        self._ranges: dict[str, Range] = {}
        self._target = FollowTarget()
        self._frame = ""

    def open(self, pose_topic: str, tracked_frame: str) -> FollowTarget:
        self.close()
        node = self._node
        params = self._params
        track = re.fullmatch(r"(?:track_(\d+))?", tracked_frame)
        self._target = FollowTarget()
        try:
            if pose_topic:
                self._subscriptions = [
                    subscribe(node, PoseStamped, pose_topic, qos.SENSOR, self._on_pose, event_driven=True)
                ]
            elif track:
                self._target = person = TrackedPerson(int(track[1]) if track[1] else None)
                receive = partial(self._on_tracks, person)
                self._subscriptions = [
                    subscriptions.on_perception(
                        node, self._frames, TRACKS, node.names.global_frame, receive, event_driven=True
                    )
                ]
            elif tracked_frame == "beacon":
                for side, topic in (("left", params.left_range_topic), ("right", params.right_range_topic)):
                    self._subscriptions.append(
                        subscribe(node, Range, topic, qos.SENSOR, partial(self._on_range, side), event_driven=True)
                    )
            else:
                self._frame = tracked_frame
        except InvalidTopicNameException as error:
            raise NavigationError(Code.FOLLOWING_UNKNOWN, " ".join(str(error).split()[:-1])) from None
        except RuntimeError:  # all that rcl says is "invalid allocator"
            raise NavigationError(Code.FOLLOWING_UNKNOWN, "the topic to follow has another type of message") from None
        return self._target

    def close(self) -> None:
        for subscription in self._subscriptions:
            self._node.destroy_subscription(subscription)
        self._subscriptions = []
        self._ranges = {}
        self._frame = ""

    def poll(self, time: float) -> None:
        """A frame on tf sends no message of its own."""
        if self._frame:
            try:
                place = self._frames.lookup(self._node.names.odom_frame, self._frame, time, MAX_TRACK_AGE / 2)
            except TransformError:
                place = None
            if place:
                self._target.update(time, self._frames.odom_in_map(time).apply(place.pose.xy))

    def _on_pose(self, message: PoseStamped) -> None:
        time = seconds(message.header.stamp) or self._node.now()
        position = message.pose.position
        frame = self._frames.lookup_tolerant(self._node.names.global_frame, message.header.frame_id, time)
        self._target.update(time, np.array(frame.apply((position.x, position.y, position.z))[:2]))

    def _on_tracks(self, person: TrackedPerson, people: Tracks) -> None:
        person.update_from_tracks(people, self._frames.robot_in_map(people.time))

    def _on_range(self, side: str, message: Range) -> None:
        self._ranges[side] = message
        time = seconds(message.header.stamp)
        pair = [self._ranges[each] for each in ("left", "right") if each in self._ranges]
        if len(pair) == 2 and all(abs(seconds(each.header.stamp) - time) < _PING_PAIR_WINDOW for each in pair):
            left, right = (
                self._frames.lookup_tolerant(self._node.names.global_frame, each.header.frame_id, time) for each in pair
            )
            self._target.update(time, locate_beacon(left.pose.xy, right.pose.xy, pair[0].range, pair[1].range))
