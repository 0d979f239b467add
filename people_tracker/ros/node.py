"""The `people_tracker` node: scans and fixed sensors in, tracks out."""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np
from geometry_msgs.msg import PoseArray
from sensor_msgs.msg import Image, PointCloud2
from visualization_msgs.msg import MarkerArray

from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Floats
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.names import PEOPLE_TRACKER
from cornerwise_core.ros.io import subscriptions
from cornerwise_core.ros.io.subscribe import subscribe
from cornerwise_core.ros.io.tf_listener import TfListener
from cornerwise_core.ros.messages import clouds, markers, qos
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.ros.node.main import run_node
from cornerwise_core.sensors.depth import DepthImage
from cornerwise_core.sensors.from_messages import seconds
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.spatial.transforms import Transform, TransformError
from cornerwise_core.tracks import MAX_TRACK_AGE, Tracks
from people_tracker.fixed_camera import FixedCamera
from people_tracker.params import TrackerParams
from people_tracker.tracker import Tracker

_CLOCK_ERROR = 0.3  # s
_COLOUR = (0.85, 0.2, 0.45, 0.8)


class TrackerNode(ManagedNode):
    polls_slowly_when_idle = True

    def __init__(self) -> None:
        super().__init__(PEOPLE_TRACKER, [RobotParams, TrackerParams])

    def build(self, settings: Settings) -> None:
        params = settings[TrackerParams]
        self._frames = TfListener(self, self.names)
        self._tracker = Tracker(settings)
        self._tracks = self.create_publisher(PointCloud2, "tracks", 2)
        self._markers = self.create_publisher(MarkerArray, "tracks/markers", 1)
        self._prior: OccupancyMap | None = None
        self.on_time_jump.append(self._start_again)
        subscriptions.on_map(self, self._on_map)
        subscriptions.on_scans(self, self._frames, self._on_scan, only=self.names.tracked_layer, event_driven=True)
        for topic in params.detection_topics:
            subscribe(self, PoseArray, topic, qos.SHARED_SENSOR, self._on_detections, event_driven=True)
        for topic in params.fixed_camera_topics:
            read = subscriptions.on_depth_images(self, topic, partial(self._on_fixed_image, FixedCamera()))
            subscribe(self, Image, topic, qos.SENSOR, partial(self._mount, read), event_driven=True)

    def _on_map(self, prior: OccupancyMap) -> None:
        self._prior = prior
        self._tracker.set_map(prior)

    def _start_again(self) -> None:
        self._tracker = Tracker(self.settings)
        if self._prior:
            self._tracker.set_map(self._prior)

    def _on_scan(self, scan: Scan) -> None:
        try:
            odom_in_map = self._frames.odom_in_map(scan.time)
        except TransformError:
            odom_in_map = None  # the map only helps
        self._publish(self._tracker.update(scan, odom_in_map))

    def _on_detections(self, message: PoseArray) -> None:
        time = seconds(message.header.stamp) or self.now()
        frame = self._frames.lookup_tolerant(self.names.odom_frame, message.header.frame_id, time)
        places = [frame.apply((pose.position.x, pose.position.y, pose.position.z))[:2] for pose in message.poses]
        self._fuse(time, np.array(places).reshape(-1, 2))

    def _mount(self, read: Callable[[Image, Transform], None], message: Image) -> None:
        read(message, self._frames.lookup_tolerant(self.names.global_frame, message.header.frame_id, self.now()))

    def _on_fixed_image(self, camera: FixedCamera, image: DepthImage) -> None:
        self._fuse(image.time, self._frames.odom_in_map(image.time).inverse().apply(camera.detect(image)))

    def _fuse(self, time: float, positions: Floats) -> None:
        # Another computer's clock must not drag the robot's own tracks about.
        if not -_CLOCK_ERROR < (age := self.now() - time) < MAX_TRACK_AGE:
            raise InputError(f"its stamp is {age:.1f} s old; do the two clocks agree?")
        if self.is_active:
            self._publish(self._tracker.fuse(min(time, self.now()), positions[np.isfinite(positions).all(axis=1)]))

    def _publish(self, tracks: Tracks) -> None:
        header = self.header(self.names.odom_frame, tracks.time)
        self._tracks.publish(clouds.tracks_message(header, tracks))
        if self._markers.get_subscription_count():
            bodies = markers.balls(header, "people", tracks.states[:, :2], 0.45, _COLOUR)
            ways = markers.lines(
                header, "predictions", tracks.predict(np.array([0, 2.0])).swapaxes(0, 1), 0.04, _COLOUR
            )
            self._markers.publish(MarkerArray(markers=[bodies, ways]))


def main() -> int:
    return run_node(TrackerNode)


if __name__ == "__main__":
    sys.exit(main())
