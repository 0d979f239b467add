"""What `controller_server` publishes for people to look at. Nothing is drawn while nobody listens."""

from nav_msgs import msg as nav
from visualization_msgs.msg import MarkerArray

from cornerwise_core.ros.messages import convert, markers
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.spatial.path import Path
from dwv_planner.controller import Controller

_PERIOD = 0.2  # s


class TrajectoryVisualizer:
    def __init__(self, node: ManagedNode, controller: Controller) -> None:
        self._node = node
        self._controller = controller
        self._plan = node.create_publisher(nav.Path, "local_plan", 1)
        self._candidates = node.create_publisher(MarkerArray, "candidates", 1)
        node.add_periodic_task(_PERIOD, self._draw)

    def _draw(self) -> None:
        if (choice := self._controller.choice) is None:
            return
        header = self._node.header(self._node.names.odom_frame)
        if len(chosen := choice.chosen) and self._plan.get_subscription_count():
            self._plan.publish(convert.path_message(header, Path(chosen[:, :2], chosen[-1, 2]), stride=2))
        if self._candidates.get_subscription_count():
            fan = markers.lines(header, "candidates", choice.sample(), 0.01, (0.3, 0.6, 0.9, 0.6))
            cause = markers.label(header, "held_back_by", choice.held_back_by, choice.candidates.scene.pose.xy)
            self._candidates.publish(MarkerArray(markers=[fan, cause]))
