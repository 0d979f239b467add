"""The blind spots' cost, in the two forms that a stock Nav2 costmap can take."""

import math

import numpy as np
from nav2_msgs.msg import CostmapFilterInfo
from nav_msgs.msg import OccupancyGrid

from blind_spot_costmap.params import BlindSpotParams
from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.geometry import Pose
from cornerwise_core.maps import UNKNOWN, OccupancyMap
from cornerwise_core.ros.io import subscriptions
from cornerwise_core.ros.io.tf_listener import TfListener
from cornerwise_core.ros.messages import qos
from cornerwise_core.ros.messages.convert import grid_message
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.spatial.grid import Grid
from cornerwise_core.spatial.transforms import TransformError

_MAX_COST = 99  # occupancy, per cent; 100 would be lethal
_GRID_STEP = 1.0  # m; Nav2 logs every move of a grid's origin
_MASK_PERIOD = 1.0  # s; each mask costs Nav2 a warning and a whole inflation


class LocalGridPublisher:
    """A grid round the robot, in odometry, for a StaticLayer in a rolling costmap."""

    def __init__(self, node: ManagedNode, params: BlindSpotParams, resolution: float) -> None:
        self._node = node
        self._half_size = params.grid_size / 2
        self._resolution = resolution
        self._publisher = node.create_publisher(OccupancyGrid, "blind_spots/costmap", qos.LATCHED)

    @property
    def is_watched(self) -> bool:
        return self._publisher.get_subscription_count() > 0

    def publish(self, spots: BlindSpots, robot: Pose) -> None:
        grid = Grid.covering(np.round(robot.xy[None] / _GRID_STEP) * _GRID_STEP, self._half_size, self._resolution)
        header = self._node.header(self._node.names.odom_frame, spots.time)
        self._publisher.publish(grid_message(header, grid, np.rint(spots.risk(grid) * _MAX_COST)))


class KeepoutMaskPublisher:
    """A grid like the map's, for a KeepoutFilter in the global costmap."""

    def __init__(self, node: ManagedNode, frames: TfListener) -> None:
        self._node = node
        self._frames = frames
        self._sent_at = -math.inf
        self._grid: Grid | None = None
        self._publisher = node.create_publisher(OccupancyGrid, "blind_spots/mask", qos.LATCHED)
        info = CostmapFilterInfo(header=node.header(node.names.global_frame), type=0, base=0.0, multiplier=1.0)
        info.filter_mask_topic = self._publisher.topic_name  # absolute, as the filter needs
        node.create_publisher(CostmapFilterInfo, "blind_spots/filter_info", qos.LATCHED).publish(info)
        subscriptions.on_map(node, self._on_map)

    def _on_map(self, prior: OccupancyMap) -> None:
        self._grid = prior.grid

    def publish(self, spots: BlindSpots, *, at_once: bool = False) -> None:
        if self._grid is None or (abs(spots.time - self._sent_at) < _MASK_PERIOD and not at_once):
            return
        try:
            spots = spots.moved(self._frames.odom_in_map(spots.time)) if len(spots) else spots
        except TransformError as error:
            self._node.diagnostics.warn(f"blind spots cannot be placed on the map: {error}")
            return
        cells = np.rint(spots.risk(self._grid) * _MAX_COST)
        self._sent_at = spots.time
        header = self._node.header(self._node.names.global_frame, spots.time)
        # A 0 would turn the costmap's unknown space into free space.
        self._publisher.publish(grid_message(header, self._grid, np.where(cells > 0, cells, UNKNOWN)))
