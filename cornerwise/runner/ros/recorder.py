"""Rebuilds what the robot knew from the topics that RViz would show."""

import math
from dataclasses import replace

import numpy as np
from nav2_msgs.msg import SpeedLimit
from nav_msgs import msg as nav
from rclpy.node import Node
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import String
from visualization_msgs.msg import MarkerArray

from cornerwise.runner.result import Snapshot
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.names import STATUS
from cornerwise_core.ros.io.tf_listener import TfListener
from cornerwise_core.ros.messages import clouds, convert, qos
from cornerwise_core.spatial.transforms import TransformError


class Recorder:
    """Takes a snapshot with each scan's blind spots."""

    def __init__(self, node: Node, names: FrameAndTopicParams) -> None:
        self._transforms = TfListener(node, names)
        self._frames = list[Snapshot]()
        self._latest = Snapshot(0.0)
        for kind, topic, receive in (
            (nav.Path, "plan", lambda path: self._set(plan=convert.to_path(path).points)),
            (nav.Path, "local_plan", lambda path: self._set(chosen=convert.to_path(path).points)),
            (PointCloud2, "tracks", lambda cloud: self._set(people=clouds.to_tracks(cloud))),
            (SpeedLimit, "blind_spots/speed_limit", lambda limit: self._set(speed_limit=limit.speed_limit or math.inf)),
            (String, STATUS, lambda status: self._set(status=status.data)),
            (MarkerArray, "candidates", self._on_candidates),
            (PointCloud2, "blind_spots", self._on_blind_spots),
        ):
            node.create_subscription(kind, topic, receive, qos.SENSOR)

    def frames_since(self, start: float) -> list[Snapshot]:
        return [replace(frame, time=frame.time - start) for frame in self._frames if frame.time >= start]

    def _set(self, **changes: object) -> None:
        self._latest = replace(self._latest, **changes)  # type: ignore[arg-type]

    def _on_candidates(self, message: MarkerArray) -> None:
        drawn = {marker.ns: marker for marker in message.markers}
        pieces = np.array([(point.x, point.y) for point in drawn["candidates"].points]).reshape(-1, 2, 2)
        breaks = np.flatnonzero((pieces[1:, 0] != pieces[:-1, 1]).any(axis=1)) + 1
        lines = [np.vstack([run[:1, 0], run[:, 1]]) for run in np.split(pieces, breaks) if len(run)]
        self._set(candidates=lines, held_back_by=drawn["held_back_by"].text)

    def _on_blind_spots(self, cloud: PointCloud2) -> None:
        spots = clouds.to_blind_spots(cloud)
        try:
            odom_in_map = self._transforms.odom_in_map(spots.time)
        except TransformError:
            return
        self._frames.append(replace(self._latest, time=spots.time, blind_spots=spots).placed(odom_in_map))
