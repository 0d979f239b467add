"""The whole stack in one process, wired as the ROS graph is."""

from collections.abc import Sequence
from concurrent.futures import Future

from blind_spot_costmap.layer import BlindSpotLayer
from blind_spot_costmap.params import BlindSpotParams
from cornerwise.mission import Mission
from cornerwise.params import NavigatorParams
from cornerwise_core.errors import NavigationError
from cornerwise_core.geometry import Pose, Twist
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.params import Settings
from cornerwise_core.path import Path
from cornerwise_core.robot import RobotParams
from cornerwise_core.scan import Scan
from dwv_planner.controller import Controller
from flow_planner.planner import GlobalPlanner
from people_tracker.params import TrackerParams
from people_tracker.tracker import Tracker


class Stack:
    """Gets what a real robot has: a prior map, odometry, localisation (`odom_in_map`) and scans."""

    def __init__(self, settings: Settings, prior: OccupancyMap | None) -> None:
        self._navigator = settings[NavigatorParams]
        self._tracker = Tracker(settings[TrackerParams])
        self._blind_spots = BlindSpotLayer(settings[RobotParams], settings[BlindSpotParams])
        self._planner, self.controller = GlobalPlanner(settings), Controller(settings)
        if prior:
            self._planner.set_map(prior)
            self._tracker.set_map(prior)
        self.mission: Mission | None = None
        self._following: Future[None] = Future()
        self._time, self._pose = 0.0, Pose()

    def navigate(self, goals: Sequence[Pose]) -> None:
        self.mission = Mission(goals, self, self._navigator)

    def sense(self, scan: Scan, odometry: Pose, odom_in_map: Pose) -> None:
        people = self._tracker.update(scan, odom_in_map)
        spots = self._blind_spots.update(scan, people)
        self.controller.limit_speed("blind spots", self._blind_spots.speed_limit(spots, odometry))
        local, planner = self.controller.surroundings, self._planner
        local.people, local.blind_spots = people, spots
        local.observe(scan)
        planner.people, planner.blind_spots = people.moved(odom_in_map), spots.moved(odom_in_map)
        planner.observe(scan.moved(odom_in_map))

    def step(self, time: float, odometry: Pose, velocity: Twist, odom_in_map: Pose) -> Twist:
        """The next command. `mission` becomes None on arrival; NavigationError means that it gave up."""
        self._time, self._pose = time, odom_in_map.compose(odometry)
        mission, self.mission = self.mission, None
        if mission and not mission.tick(time, self._pose):
            self.mission = mission
        if not self.controller.is_following:
            return Twist()
        try:
            command = self.controller.step(time, odometry, velocity, odom_in_map.inverse())
        except NavigationError as error:
            self._following.set_exception(error)
            return Twist()
        if not self.controller.is_following:
            self._following.set_result(None)
        return command

    def plan(self, goals: Sequence[Pose]) -> Future[Path]:
        planned: Future[Path] = Future()
        try:
            planned.set_result(self._planner.plan(self._pose, goals, self._time).path)
        except NavigationError as error:
            planned.set_exception(error)
        return planned

    def follow(self, path: Path) -> Future[None]:
        self.controller.follow(path)
        self._following = Future()
        return self._following

    def stop(self) -> None:
        self.controller.stop()

    def clear_costmaps(self) -> None:
        self.controller.surroundings.clear()
        self._planner.costmap.obstacles.clear()
