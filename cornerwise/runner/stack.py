"""The whole stack in one process, wired as the ROS graph is."""

from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import Future

from blind_spot_costmap.layer import BlindSpotLayer
from cornerwise.controller_server.tracking_plugin import plugin_for
from cornerwise.navigator.follow_task import FollowTask
from cornerwise.navigator.navigate_task import NavigateTask
from cornerwise.navigator.params import NavigatorParams
from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import NavigationError
from cornerwise_core.geometry import Floats, Pose, Twist
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.sensors.depth import DepthImage
from cornerwise_core.sensors.scan import Scan, ScanKind
from cornerwise_core.spatial.localisation_filter import LocalisationFilter
from cornerwise_core.spatial.path import Path
from cornerwise_core.tracks import Tracks
from dwv_planner.controller import Controller
from flow_planner.comfort.governor import Governor
from flow_planner.planner import GlobalPlanner
from people_tracker.fixed_camera import FixedCamera
from people_tracker.tracker import Tracker


class Stack:
    """Gets what a real robot has: a prior map, odometry, localisation (`odom_in_map`) and its sensors."""

    def __init__(self, settings: Settings, prior: OccupancyMap | None) -> None:
        self._navigator = settings[NavigatorParams]
        self._footprint = settings[RobotParams].shape
        self._tracker = Tracker(settings)
        self._blind_spots = BlindSpotLayer(settings)
        self._fixed_cameras: defaultdict[str, FixedCamera] = defaultdict(FixedCamera)
        self._tracked_layer: ScanKind | None = settings[FrameAndTopicParams].tracked_layer
        self._people = Tracks()
        self._planner = GlobalPlanner(settings)
        self.controller = Controller(settings)
        self._plugin = plugin_for(self._navigator.controller_id, settings)
        self._governor = Governor(settings)
        if prior:
            self._planner.set_map(prior)
            self._tracker.set_map(prior)
        self.task: NavigateTask | FollowTask | None = None
        self._following: Future[None] = Future()
        self._time = 0.0
        self._pose = Pose()
        self._localisation = LocalisationFilter()

    def navigate(self, goals: Sequence[Pose]) -> None:
        self.task = NavigateTask(goals, self, self._navigator)

    def sense(self, scan: Scan, odometry: Pose, odom_in_map: Pose) -> None:
        scan = scan.without_body(self._footprint, odometry)
        odom_in_map = self._localisation.update(scan.time, odom_in_map, odometry)
        self._track(scan, odom_in_map)
        self._update_planners(self._blind_spots.update(scan, self._people), [scan], odometry, odom_in_map)

    def sense_depth(self, image: DepthImage, odometry: Pose, odom_in_map: Pose) -> None:
        odom_in_map = self._localisation.update(image.time, odom_in_map, odometry)
        spots, scans = self._blind_spots.update_depth(image.thinned().cloud(), odometry, self._people)
        for scan in scans:
            self._track(scan, odom_in_map)
        self._update_planners(spots, scans, odometry, odom_in_map)

    def sense_fixed_camera(self, image: DepthImage, odom_in_map: Pose) -> None:
        """An image from a camera in the building, mounted in the map frame."""
        self.sense_people(image.time, self._fixed_cameras[image.source].detect(image), odom_in_map)

    def sense_people(self, time: float, positions: Floats, odom_in_map: Pose) -> None:
        self._people = self._tracker.fuse(time, odom_in_map.inverse().apply(positions))

    def use_true_tracks(self, people: Tracks) -> None:
        """Use these from now on, in place of the tracker's."""
        self._people = people
        self._tracked_layer = None

    def _track(self, scan: Scan, odom_in_map: Pose) -> None:
        if scan.layer is self._tracked_layer:
            self._people = self._tracker.update(scan, odom_in_map)

    def _update_planners(self, spots: BlindSpots, scans: Sequence[Scan], odometry: Pose, odom_in_map: Pose) -> None:
        self.controller.limit_speed("blind spots", self._blind_spots.speed_limit(spots, odometry))
        local = self.controller.surroundings
        planner = self._planner
        local.people = self._people
        local.blind_spots = spots
        planner.people = self._people.moved(odom_in_map)
        planner.blind_spots = spots.moved(odom_in_map)
        for scan in scans:
            local.observe(scan)
            planner.observe(scan.moved(odom_in_map))

    def sense_imu(self, time: float, vertical_accel: float, speed: float) -> None:
        self._governor.feel(time, vertical_accel, speed)
        self.controller.limit_speed("ride", self._governor.limit)

    def step(self, time: float, odometry: Pose, velocity: Twist, odom_in_map: Pose) -> Twist:
        """The next command. `task` becomes None on arrival; NavigationError means that it gave up."""
        self._time = time
        self._pose = self._localisation.update(time, odom_in_map, odometry).compose(odometry)
        task = self.task
        self.task = None
        if task and not task.tick(time, self._pose):
            self.task = task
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
        self.controller.follow(path, self._plugin)
        if self._plugin:
            self._plugin.follow(path, None)
        self._following = Future()
        return self._following

    def stop(self) -> None:
        self.controller.stop()

    def clear_costmaps(self) -> None:
        self.controller.surroundings.clear()
        self._planner.costmap.obstacles.clear()
