"""The `blind_spot_layer` node: scans and depth in; blind spots, their cost and a speed limit out."""

import sys

from nav2_msgs.msg import SpeedLimit
from sensor_msgs.msg import PointCloud2
from visualization_msgs.msg import MarkerArray

from blind_spot_costmap.layer import BlindSpotLayer
from blind_spot_costmap.params import BlindSpotParams, DepthParams
from blind_spot_costmap.ros.depth_inputs import DepthInputs
from blind_spot_costmap.ros.grid_publishers import KeepoutMaskPublisher, LocalGridPublisher
from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.costmap.params import CostmapParams
from cornerwise_core.geometry import Pose
from cornerwise_core.names import BLIND_SPOT_LAYER, TRACKS
from cornerwise_core.ros.io import subscriptions
from cornerwise_core.ros.io.tf_listener import TfListener
from cornerwise_core.ros.messages import clouds, markers
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.ros.node.main import run_node
from cornerwise_core.ros.node.rclpy_internals import PolledSubscription
from cornerwise_core.ros.safety.speed_limits import limit_message
from cornerwise_core.safety.params import SafetyParams
from cornerwise_core.sensors.depth import Cloud
from cornerwise_core.sensors.scan import Scan, ScanKind
from cornerwise_core.tracks import Tracks


class BlindSpotNode(ManagedNode):
    polls_slowly_when_idle = True

    def __init__(self) -> None:
        super().__init__(BLIND_SPOT_LAYER, [RobotParams, SafetyParams, CostmapParams, BlindSpotParams, DepthParams])

    def build(self, settings: Settings) -> None:
        self._params = settings[BlindSpotParams]
        self._layer = BlindSpotLayer(settings)
        self._frames = TfListener(self, self.names)
        self._people = Tracks()
        self._pose = Pose()
        self._spots = self.create_publisher(PointCloud2, "blind_spots", 2)
        self._limit = self.create_publisher(SpeedLimit, "speed_limit", 10)
        self._markers = self.create_publisher(MarkerArray, "blind_spots/markers", 1)
        self._window = LocalGridPublisher(self, self._params, settings[CostmapParams].resolution)
        self._mask = KeepoutMaskPublisher(self, self._frames) if self._params.global_mask else None
        self._cautious_speed = settings[SafetyParams].cautious_speed
        self._tracks = PolledSubscription(
            subscriptions.on_perception(self, self._frames, TRACKS, self.names.odom_frame, self._on_tracks)
        )
        subscriptions.on_scans(self, self._frames, self._on_scan, only=ScanKind.LASER, event_driven=True)
        if self.names.sensors != "laser":
            DepthInputs(self, self._frames, settings[DepthParams], self._on_cloud)
        self._clear_grids()  # a stock costmap is not current until it has one
        self.on_abort.append(self._publish_fallback)
        self.on_time_jump.append(lambda: setattr(self, "_layer", BlindSpotLayer(settings)))

    def _publish_fallback(self, _: str) -> None:
        """Nav2 would keep the last grid for ever, and its controller cannot tell that nobody is looking."""
        self._clear_grids()
        limit = 0.0 if self._params.strict else self._cautious_speed
        self._limit.publish(limit_message(self.header(self.names.odom_frame), limit))

    def _clear_grids(self) -> None:
        self._window.publish(BlindSpots(self.now()), self._pose)
        if self._mask:
            self._mask.publish(BlindSpots(self.now()), at_once=True)

    def _on_tracks(self, people: Tracks) -> None:
        self._people = people

    def _on_scan(self, scan: Scan) -> None:
        self._tracks.drain()
        self._pose = self._frames.robot_in_odom(scan.time)
        self._publish(self._layer.update(scan, self._people))

    def _on_cloud(self, cloud: Cloud) -> list[Scan]:
        self._tracks.drain()
        self._pose = self._frames.robot_in_odom(cloud.time)
        spots, scans = self._layer.update_depth(cloud, self._pose, self._people)
        self._publish(spots)
        return scans

    def _publish(self, spots: BlindSpots) -> None:
        header = self.header(self.names.odom_frame, spots.time)
        limit = self._layer.speed_limit(spots, self._pose)
        self._limit.publish(limit_message(header, limit))
        self._spots.publish(clouds.blind_spots_message(header, spots))
        if self._window.is_watched:
            self._window.publish(spots, self._pose)
        if self._mask:
            self._mask.publish(spots)
        if self._markers.get_subscription_count():
            balls = markers.balls(header, "blind_spots", spots.centres, self._params.person_width, (1.0, 0.6, 0.1, 0.7))
            self._markers.publish(MarkerArray(markers=[balls]))


def main() -> int:
    return run_node(BlindSpotNode, handles_images=True)


if __name__ == "__main__":
    sys.exit(main())
