"""The `people_tracker` node: scans in, tracks out."""

import sys

import numpy as np
from sensor_msgs.msg import PointCloud2
from visualization_msgs.msg import MarkerArray

from cornerwise_core.params import Settings
from cornerwise_core.ros import clouds, inputs, markers
from cornerwise_core.ros.frames import Frames
from cornerwise_core.ros.lifecycle import ManagedNode
from cornerwise_core.ros.process import run_node
from cornerwise_core.scan import Scan
from cornerwise_core.transforms import TransformError
from people_tracker.params import TrackerParams
from people_tracker.tracker import Tracker

_COLOUR = (0.85, 0.2, 0.45, 0.8)


class TrackerNode(ManagedNode):
    def __init__(self) -> None:
        super().__init__("people_tracker", [TrackerParams])

    def build(self, settings: Settings) -> None:
        self._tracker, self._frames = Tracker(settings[TrackerParams]), Frames(self, self.wiring)
        self._tracks = self.create_publisher(PointCloud2, "tracks", 2)
        self._markers = self.create_publisher(MarkerArray, "tracks/markers", 1)
        inputs.on_map(self, self._tracker.set_map)
        inputs.on_scans(self, self._frames, self._track)

    def _track(self, scan: Scan) -> None:
        try:
            odom_in_map = self._frames.odom_in_map(scan.time)
        except TransformError:
            odom_in_map = None  # the map only helps
        tracks = self._tracker.update(scan, odom_in_map)
        header = self.header(self.wiring.odom_frame, tracks.time)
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
