"""The `blind_spot_layer` node: scans in; blind spots, their cost grid and a speed limit out."""

import math
import sys

import numpy as np
from nav2_msgs.msg import SpeedLimit
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import PointCloud2
from visualization_msgs.msg import MarkerArray

from blind_spot_costmap.layer import BlindSpotLayer
from blind_spot_costmap.params import BlindSpotParams
from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.costmap.params import CostmapParams
from cornerwise_core.geometry import Pose
from cornerwise_core.grid import Grid
from cornerwise_core.params import Settings
from cornerwise_core.robot import RobotParams
from cornerwise_core.ros import clouds, inputs, markers, qos
from cornerwise_core.ros.convert import grid_message
from cornerwise_core.ros.frames import Frames
from cornerwise_core.ros.lifecycle import ManagedNode
from cornerwise_core.ros.process import run_node
from cornerwise_core.scan import Scan
from cornerwise_core.tracks import Tracks
from cornerwise_core.transforms import TransformError

_HIGHEST_GRADED = 99  # 100 would be lethal to Nav2
_GRID_STEP = 1.0  # m; Nav2 logs every move of a grid's origin


class BlindSpotNode(ManagedNode):
    def __init__(self) -> None:
        super().__init__("blind_spot_layer", [RobotParams, CostmapParams, BlindSpotParams])

    def build(self, settings: Settings) -> None:
        self._params, self._resolution = settings[BlindSpotParams], settings[CostmapParams].resolution
        self._layer = BlindSpotLayer(settings[RobotParams], self._params)
        self._frames, self._people, self._pose = Frames(self, self.wiring), Tracks(), Pose()
        self._spots = self.create_publisher(PointCloud2, "blind_spots", 2)
        self._grid = self.create_publisher(OccupancyGrid, "blind_spots/costmap", qos.LATCHED)
        self._limit = self.create_publisher(SpeedLimit, "speed_limit", 10)
        self._markers = self.create_publisher(MarkerArray, "blind_spots/markers", 1)
        inputs.on_tracks(self, self._frames, self.wiring.odom_frame, self._on_tracks)
        inputs.on_scans(self, self._frames, self._on_scan)
        self._publish_grid(BlindSpots(self.now()))  # a stock costmap is not current until it has one

    def halt(self, cause: str) -> None:
        self._publish_grid(BlindSpots(self.now()))  # Nav2 would keep the last one for ever

    def _on_tracks(self, people: Tracks) -> None:
        self._people = people

    def _on_scan(self, scan: Scan) -> None:
        try:
            self._pose = self._frames.robot_in_odom(scan.time)
        except TransformError as error:
            self.warn(str(error))
            return
        spots, header = self._layer.update(scan, self._people), self.header(self.wiring.odom_frame, scan.time)
        self._spots.publish(clouds.blind_spots_message(header, spots))
        limit = self._layer.speed_limit(spots, self._pose)
        self._limit.publish(SpeedLimit(header=header, speed_limit=0.0 if math.isinf(limit) else limit))  # 0 is none
        self._publish_grid(spots)
        if self._markers.get_subscription_count():
            balls = markers.balls(header, "blind_spots", spots.centres, self._params.person_width, (1.0, 0.6, 0.1, 0.7))
            self._markers.publish(MarkerArray(markers=[balls]))

    def _publish_grid(self, spots: BlindSpots) -> None:
        centre = np.round(self._pose.xy / _GRID_STEP) * _GRID_STEP
        grid = Grid.covering(centre[None], self._params.grid_size / 2, self._resolution)
        cells = np.rint(spots.risk(grid) * _HIGHEST_GRADED)
        self._grid.publish(grid_message(self.header(self.wiring.odom_frame, spots.time), grid, cells))


def main() -> int:
    return run_node(BlindSpotNode)


if __name__ == "__main__":
    sys.exit(main())
