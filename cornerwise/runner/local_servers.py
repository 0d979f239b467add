"""The planner and the controller in one process, as the navigator's servers."""

from collections.abc import Sequence
from concurrent.futures import Future

from cornerwise.controller_server.following_plugin import FollowingPlugin
from cornerwise.controller_server.tracking_plugin import plugin_for
from cornerwise.navigator.direct_following import FOLLOWING_ID
from cornerwise.navigator.params import NavigatorParams
from cornerwise.perception import PerceptionResult
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import NavigationError
from cornerwise_core.geometry import Pose, Twist
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.spatial.path import Path
from dwv_planner import Controller
from flow_planner import GlobalPlanner


class LocalServers:
    """The in-process `NavServers`. Keep `time` and `pose`, which is in the map frame, up to date."""

    def __init__(self, settings: Settings, prior: OccupancyMap | None) -> None:
        self.time = 0.0
        self.pose = Pose()
        self.controller = Controller(settings)
        self.planner = GlobalPlanner(settings)
        self._plugin = plugin_for(settings[NavigatorParams].controller_id, settings)
        self._following_plugin = FollowingPlugin(settings)
        self._following: Future[None] = Future()
        if prior:
            self.planner.set_map(prior)

    def observe(self, seen: PerceptionResult, odom_in_map: Pose) -> None:
        world = self.controller.surroundings
        world.people = seen.people
        world.blind_spots = seen.blind_spots
        self.planner.people = seen.people.moved(odom_in_map)
        self.planner.blind_spots = seen.blind_spots.moved(odom_in_map)
        for scan in seen.scans:
            world.observe(scan)
            self.planner.observe(scan.moved(odom_in_map))

    def control(self, odometry: Pose, velocity: Twist, odom_in_map: Pose) -> Twist:
        """One control cycle. The navigator learns of arrival or failure from the future that `follow` gave it."""
        if not self.controller.is_following:
            return Twist()
        try:
            command = self.controller.step(self.time, odometry, velocity, odom_in_map.inverse())
        except NavigationError as error:
            self._following.set_exception(error)
            return Twist()
        if not self.controller.is_following:
            self._following.set_result(None)
        return command

    def plan(self, goals: Sequence[Pose]) -> Future[Path]:
        planned: Future[Path] = Future()
        try:
            planned.set_result(self.planner.plan(self.pose, goals, self.time).path)
        except NavigationError as error:
            planned.set_exception(error)
        return planned

    def follow(self, path: Path, controller_id: str = "") -> Future[None]:
        plugin = {"": self._plugin, "FollowPath": None, FOLLOWING_ID: self._following_plugin}[controller_id]
        self.controller.follow(path, plugin)
        if plugin:
            plugin.follow(path, None)
        self._following = Future()
        return self._following

    def stop(self) -> None:
        self.controller.stop()

    def clear_costmaps(self) -> None:
        self.controller.surroundings.clear()
        self.planner.costmap.obstacles.clear()
