"""What the rest of Nav2 expects of a costmap: its topics, and the services that read and clear it."""

import array
import math
import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any

import numpy as np
from geometry_msgs.msg import Point32, PolygonStamped
from nav2_msgs import msg, srv
from nav_msgs.msg import OccupancyGrid
from rclpy.callback_groups import ReentrantCallbackGroup
from std_msgs.msg import Header

from cornerwise_core.costmap.costs import Costs, circle
from cornerwise_core.costmap.obstacles import ObstacleLayer
from cornerwise_core.errors import NavigationError
from cornerwise_core.geometry import Floats, Pose
from cornerwise_core.ros.io.tf_listener import TfListener
from cornerwise_core.ros.messages import convert, qos
from cornerwise_core.ros.node.action_server import awaitable
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.spatial.footprint import Footprint
from cornerwise_core.spatial.transforms import TransformError

_PADDING = 0.01  # m, as in Nav2
_SIDES = 16  # of a round robot's footprint, as in Nav2
_LOCAL_PERIOD = 0.2  # s
_GLOBAL_PERIOD = 1.0  # s
_IDLE_FACTOR = 10  # times as long as it took to draw a map, before the next is drawn


class CostmapServer:
    """`name` is local_costmap or global_costmap. `costs` gives the map round a pose at a time, perhaps on a thread."""

    def __init__(
        self,
        node: ManagedNode,
        frames: TfListener,
        name: str,
        footprint: Footprint,
        obstacles: ObstacleLayer,
        costs: Callable[[Pose, float], Future[Costs]],
        clear: Callable[[], None],
    ) -> None:
        self._node = node
        self._frames = frames
        self._name = name
        self._is_local = name == "local_costmap"
        self._footprint = footprint
        self._outline = _outline(footprint)
        self._obstacles = obstacles
        self._costs = costs
        self._frame = node.names.odom_frame if self._is_local else node.names.global_frame
        self._due = 0.0
        self._shown = node.create_publisher(OccupancyGrid, f"{name}/costmap", qos.LATCHED)
        self._raw = node.create_publisher(msg.Costmap, f"{name}/costmap_raw", qos.LATCHED)
        self._polygon = node.create_publisher(PolygonStamped, f"{name}/published_footprint", 1)
        node.add_periodic_task(_LOCAL_PERIOD if self._is_local else _GLOBAL_PERIOD, self._publish)

        self._group = ReentrantCallbackGroup()  # so that the node carries on while a service waits for a map
        self._serve_clearing("ClearEntireCostmap", "entirely", lambda _: clear())
        self._serve_clearing("ClearCostmapAroundRobot", "around", partial(self._clear_square, inside=True))
        self._serve_clearing("ClearCostmapAroundPose", "around_pose", partial(self._clear_square, inside=True))
        self._serve_clearing("ClearCostmapExceptRegion", "except", partial(self._clear_square, inside=False))
        self.serve("GetCostmap", f"{name}/get_costmap", self._get_costmap)
        self.serve("GetCost", f"{name}/get_cost_{name}", self._get_cost)

    def serve(self, kind: str, name: str, answer: Callable[[Any, Any, Pose, Costs], None]) -> None:
        """`answer` fills in the response, given the request, the robot's pose and the costs."""

        async def callback(request: Any, response: Any) -> Any:
            try:
                pose = self._robot(now := self._node.now())
                answer(request, response, pose, await awaitable(self._node, self._costs(pose, now)))
            except (TransformError, NavigationError) as error:
                self._node.diagnostics.warn(f"{name} has no answer: {error}")
            return response

        self._offer(kind, name, callback)

    def _serve_clearing(self, kind: str, extent: str, clear: Callable[[Any], None]) -> None:
        def callback(request: Any, response: Any) -> Any:
            self._node.poll_inputs()  # or older scans would bring back what was cleared
            try:
                clear(request)
            except TransformError as error:
                self._node.diagnostics.warn(f"{self._name} was not cleared: {error}")
            return response

        self._offer(kind, f"{self._name}/clear_{extent}_{self._name}", callback)

    def _offer(self, kind: str, name: str, callback: Callable[[Any, Any], Any]) -> None:
        if hasattr(srv, kind):  # some are missing from Jazzy's first releases
            self._node.create_service(getattr(srv, kind), name, callback, callback_group=self._group)

    def _robot(self, time: float) -> Pose:
        return self._frames.robot_in_odom(time) if self._is_local else self._frames.robot_in_map(time)

    def _clear_square(self, request: Any, *, inside: bool) -> None:
        now = self._node.now()
        centre = (
            self._frames.transform_pose(request.pose, self._frame, now)
            if hasattr(request, "pose")
            else self._robot(now)
        )
        is_inside = np.abs(self._obstacles.points - centre.xy).max(axis=1) <= request.reset_distance / 2
        self._obstacles.keep(is_inside != inside)

    def _get_costmap(self, _: Any, response: Any, __: Pose, costs: Costs) -> None:
        response.map = _raw_message(self._node.header(self._frame), costs)

    def _get_cost(self, request: Any, response: Any, _: Pose, costs: Costs) -> None:
        pose = Pose(request.x, request.y, request.theta)
        cost = costs.under(self._footprint, pose) if request.use_footprint else costs.at(pose.xy[None])[0]
        response.cost = float(cost)

    def _publish(self) -> None:
        wants_map = any(each.get_subscription_count() for each in (self._shown, self._raw))
        if not (wants_map or self._polygon.get_subscription_count()):
            return
        try:
            pose = self._robot(now := self._node.now())
        except TransformError:
            return
        # Readers undo the pose by looking up this stamp, so it must not be later than the last transform.
        stamp = self._frames.buffer.latest(self._node.names.robot_base_frame, self._frame, now)
        header = self._node.header(self._frame, stamp)
        polygon = PolygonStamped(header=header)
        corners = self._robot(stamp).apply(self._outline)
        polygon.polygon.points = [Point32(x=x, y=y) for x, y in corners.tolist()]
        self._polygon.publish(polygon)
        if wants_map and time.monotonic() >= self._due:
            self._due = math.inf
            began = time.monotonic()
            self._costs(pose, now).add_done_callback(partial(self._publish_costs, header, began))

    def _publish_costs(self, header: Header, began: float, made: Future[Costs]) -> None:
        self._due = 0.0
        if made.exception() is None and self._node.is_active:
            costs = made.result()
            if self._raw.get_subscription_count():
                self._raw.publish(_raw_message(header, costs))
            if self._shown.get_subscription_count():
                self._shown.publish(convert.costmap_message(header, *costs))
            self._due = began + _IDLE_FACTOR * (time.monotonic() - began)


def _outline(footprint: Footprint) -> Floats:
    corners = footprint.corners
    return corners + _PADDING * np.sign(corners) if len(corners) else circle(footprint.circumscribed + _PADDING, _SIDES)


def _raw_message(header: Header, costs: Costs) -> msg.Costmap:
    message = msg.Costmap(header=header)
    grid = costs.grid
    about = message.metadata
    about.map_load_time = about.update_time = header.stamp
    about.layer = "master"
    about.resolution = grid.resolution
    (about.size_y, about.size_x) = grid.shape
    convert.fill(about.origin.position, about.origin.orientation, grid.origin)
    message.data = array.array("B", costs.cells.tobytes())
    return message
