"""What `controller_server` publishes for people to look at. Nothing is drawn while nobody listens."""

from nav_msgs import msg as nav
from visualization_msgs.msg import MarkerArray

from cornerwise_core.path import Path
from cornerwise_core.ros import convert, markers, qos
from cornerwise_core.ros.frames import Frames
from cornerwise_core.ros.lifecycle import ManagedNode
from cornerwise_core.transforms import TransformError
from dwv_planner.controller import Controller

_PERIOD = 0.2  # s


class Display:
    def __init__(self, node: ManagedNode, frames: Frames, controller: Controller) -> None:
        self._node, self._frames, self._controller = node, frames, controller
        self._plan = node.create_publisher(nav.Path, "local_plan", 1)
        self._candidates = node.create_publisher(MarkerArray, "candidates", 1)
        self._costmap = node.create_publisher(nav.OccupancyGrid, "local_costmap/costmap", qos.LATCHED)
        node.create_timer(_PERIOD, self._draw)

    def _draw(self) -> None:
        if not self._node.is_active:
            return
        now, choice = self._node.now(), self._controller.choice
        header = self._node.header(self._node.wiring.odom_frame, now)
        if choice and len(chosen := choice.chosen) and self._plan.get_subscription_count():
            self._plan.publish(convert.path_message(header, Path(chosen[:, :2], chosen[-1, 2]), stride=2))
        if choice and self._candidates.get_subscription_count():
            fan = markers.lines(header, "candidates", choice.sample(), 0.01, (0.3, 0.6, 0.9, 0.6))
            cause = markers.label(header, "held_back_by", choice.held_back_by, choice.candidates.scene.pose.xy)
            self._candidates.publish(MarkerArray(markers=[fan, cause]))
        if self._costmap.get_subscription_count():
            world = self._controller.surroundings
            try:
                costmap = world.costmap(self._frames.robot_in_odom(now))
            except TransformError:
                return
            costs = world.layers.costs(costmap, world.blind_spots.known_at(now).risk(costmap.grid))
            self._costmap.publish(convert.costmap_message(header, costmap.grid, costs))
