"""The whole product in one object, with no ROS."""

import logging
import math
from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np
from py_trees.behaviour import Behaviour

from cornerwise.navigator.follow_target import TrackedPerson
from cornerwise.navigator.follow_task import FollowTask
from cornerwise.navigator.navigate_task import NavigateTask
from cornerwise.navigator.params import FollowingParams, NavigatorParams
from cornerwise.perception import Perception
from cornerwise.runner.local_servers import LocalServers
from cornerwise.runner.result import Snapshot
from cornerwise.settings import check_names
from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Floats, Pose, Twist
from cornerwise_core.io.size_limits import WAYPOINTS
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.names import BLIND_SPOTS
from cornerwise_core.safety.input_watch import InputWatch
from cornerwise_core.safety.velocity import VelocityEstimator
from cornerwise_core.sensors.depth import Cloud, DepthImage
from cornerwise_core.sensors.echo import Echo
from cornerwise_core.sensors.scan import Scan, ScanKind
from cornerwise_core.spatial.localisation_filter import LocalisationFilter
from cornerwise_core.tracks import Tracks
from dwv_planner import Status
from flow_planner import Governor
from wall_follow_bt import Pilot, PoseFix, Side, TreeRunner, compile_route
from wall_follow_bt.walls.wall_tree import wall_tree

_log = logging.getLogger(__name__)


class Stack:
    """Perception, both planners, the navigator and the wall follower, wired as the ROS nodes are.

    Give it a goal, pass it sensor readings as they come, and call `step` at `controller_frequency`. It has one goal at
    a time, and a new one replaces the old. Use it from one thread.

    Units are metres, seconds and radians. All times are on one clock. `odometry` is the robot's pose in the odometry
    frame, and `odom_in_map` is that frame's pose in the map frame, as a localiser gives it.

    Args:
        settings: The preset and the parameters. By default, a TurtleBot2's.
        prior: The map, from `load_map`. With none, the robot plans on what it has seen.

    Attributes:
        pilot: The wall follower's `Pilot`, for building the trees that `run_tree` takes.

    Raises:
        InputError: A parameter's name or value is not valid.
    """

    def __init__(self, settings: Settings | None = None, prior: OccupancyMap | None = None) -> None:
        settings = settings or Settings()
        check_names(settings)
        self._settings = settings.over({"costmap.use_map": prior is not None})
        self.pilot = Pilot(self._settings)
        self._perception = Perception(self._settings, prior)
        self._servers = LocalServers(self._settings, prior)
        self._zones = self.pilot.zones, self._servers.controller.surroundings.zones
        self._velocity = VelocityEstimator()
        self._governor = Governor(self._settings)
        self._localisation = LocalisationFilter()
        self._task: NavigateTask | FollowTask | TreeRunner | None = None
        self._followed = TrackedPerson()
        self._blind_spots = BlindSpots()
        self._blind_spot_limit = math.inf
        self._warning = ""

    def set_keepout(self, mask: OccupancyMap) -> None:
        """Keep the robot's whole outline off the cells of 100 in a mask, from `load_map`. Lower values add cost."""
        self._servers.planner.set_keepout(mask)
        for zones in self._zones:
            zones.set_keepout(mask)

    def set_speed_zones(
        self, mask: OccupancyMap, base: float = 0.0, multiplier: float = 1.0, percentage: bool = True
    ) -> None:
        """Limit the speed on each cell of a mask to `base + multiplier * cell`, as Nav2's SpeedFilter does.

        The limit is a `percentage` of `robot.max_speed`, or else in m/s. Cells of 0 and unknown cells have no limit.

        Raises:
            InputError: A cell's limit is negative, or over 100 %.
        """
        for zones in self._zones:
            zones.set_speed_zones(mask, base, multiplier, percentage=percentage)

    def navigate(self, goals: Sequence[Pose]) -> None:
        """Pass each pose in turn, in the map frame, and stop at the last.

        Raises:
            InputError: There is no pose, there are too many, or one is not finite.
        """
        WAYPOINTS.check(len(goals), f"a list of {len(goals):,} goals")
        if not (len(goals) and np.isfinite(np.array(goals, float)).all()):
            raise InputError(f"the goals are {goals!r}; expected one or more finite poses")
        self._start(NavigateTask(goals, self._servers, self._settings[NavigatorParams]))

    def follow_person(self, duration: float = math.inf) -> None:
        """Follow the nearest person ahead, for `duration` seconds."""
        self._followed = TrackedPerson()
        self._start(FollowTask(self._followed, self._servers, self._settings[FollowingParams], duration))

    def follow_wall(self, side: Literal["left", "right"], distance: float = math.inf) -> None:
        """Follow the wall on that side for `distance` metres. It needs no map.

        Raises:
            InputError: The side is neither "left" nor "right".
        """
        if side not in ("left", "right"):
            raise InputError(f"side is {side!r}; expected 'left' or 'right'")
        self.run_tree(wall_tree(self.pilot, Side[side.upper()], distance))

    def run_route(self, text: str, *, on_fix: Callable[[PoseFix], None] | None = None) -> None:
        """Follow written directions, or motion commands. It needs no map.

        A route that begins with `Use_map.` follows the `odom_in_map` that `step` is given. `on_fix` is called with each
        pose on the map that a wall has corrected; pass that to your localiser.

        Raises:
            InputError: The text is not a valid route for this robot.
        """
        self.run_tree(compile_route(self.pilot, text, on_fix))

    def run_tree(self, tree: Behaviour) -> None:
        """Run a tree of `wall_follow_bt` behaviours that were made with this stack's `pilot`."""
        self.pilot.forget()
        self._start(TreeRunner(self.pilot, tree))

    def cancel(self) -> None:
        """End the goal, if there is one. Every command is then zero."""
        self._task = None
        self._servers.stop()

    def sense(self, scan: Scan, odometry: Pose, odom_in_map: Pose) -> None:
        """Take in a laser scan, placed in the odometry frame. `odometry` is that at the scan's time.

        A scan with a `time_increment` is de-skewed with the odometry that `step` was given during its sweep.
        """
        self._perceive(scan, odometry, odom_in_map)

    def sense_depth(self, image: DepthImage, odometry: Pose, odom_in_map: Pose) -> None:
        """Take in a depth image, mounted in the base frame. The parameter `sensors` must include depth."""
        self._perceive(image.thinned().cloud(), odometry, odom_in_map)

    def sense_sonar(self, echo: Echo) -> None:
        """Take in one sonar reading, for following a wall with `wall_follow.sensor` set to sonar."""
        self.pilot.observe(echo)

    def sense_fixed_camera(self, image: DepthImage, odom_in_map: Pose) -> None:
        """Take in a depth image from a camera in the building, mounted in the map frame."""
        self._perception.add_fixed_image(image, odom_in_map)

    def sense_people(self, time: float, positions: Floats, odom_in_map: Pose) -> None:
        """Take in people that another sensor has seen, as rows of x, y in the map frame."""
        self._perception.add_detections(time, np.reshape(positions, (-1, 2)), odom_in_map)

    def sense_imu(self, time: float, vertical_accel: float, speed: float) -> None:
        """Take in a vertical acceleration (m/s²) and the speed (m/s), to slow down on rough ground."""
        self._governor.feel(time, vertical_accel, speed)

    def step(self, time: float, odometry: Pose, velocity: Twist, odom_in_map: Pose) -> Twist:
        """The next velocity command. It is zero with no goal, and while the sensors are stale.

        Args:
            time: Now.
            odometry: The robot's pose now.
            velocity: The measured velocity, in m/s and rad/s.
            odom_in_map: The latest localisation.

        Raises:
            NavigationError: The goal has failed, and is ended. Stop the robot.
        """
        self._perception.add_odometry(time, odometry)
        velocity = self._velocity.update(time, odometry, velocity)
        self._input_watch.velocity_lag = self._velocity.lag
        filtered = self._localisation.update(time, odom_in_map, odometry)
        for zones in self._zones:
            zones.odom_in_map = filtered
        task = self._task
        speed_limit = min(self._blind_spot_limit, self._governor.limit)
        try:
            if isinstance(task, TreeRunner):
                self.pilot.speed_limit = speed_limit
                command = task.step(time, odometry, velocity, filtered)
                is_done = task.is_done
            else:
                self._servers.controller.limit_speed(BLIND_SPOTS, self._blind_spot_limit)
                self._servers.controller.limit_speed("ride", self._governor.limit)
                self._servers.time = time
                self._servers.pose = filtered.compose(odometry)
                is_done = task is None or task.tick(time, self._servers.pose)
                command = self._servers.control(odometry, velocity, odom_in_map)
        except BaseException:
            self.cancel()
            raise
        self._log_new_warning()
        if is_done:
            self.cancel()
        return command

    @property
    def has_goal(self) -> bool:
        """False once the goal has succeeded, failed or been cancelled."""
        return self._task is not None

    @property
    def distance_remaining(self) -> float:
        """Metres along the path to the goal; 0 with no path."""
        return self._task.distance_remaining if isinstance(self._task, NavigateTask | FollowTask) else 0.0

    @property
    def people(self) -> Tracks:
        """The latest tracks, in the odometry frame: `ids`, `states` (rows of x, y, vx, vy) and `radii`."""
        return self._perception.people

    @property
    def status(self) -> Status:
        """What the robot is doing, as `controller_server` says on its `navigation_status` topic."""
        status = self._servers.controller.status
        if isinstance(self._task, TreeRunner):
            return Status.BLOCKED if self.pilot.held_for else Status.DRIVING
        return (
            Status.BLOCKED
            if status is Status.IDLE and isinstance(self._task, NavigateTask) and self._task.recovery
            else status
        )

    @property
    def warning(self) -> str:
        """Why the robot is paused or slowed by its inputs, as the nodes say on `diagnostics`; usually empty."""
        return self._input_watch.warning or (self._task.caution if isinstance(self._task, TreeRunner) else "")

    @property
    def _input_watch(self) -> InputWatch:
        if isinstance(self._task, TreeRunner):
            return self.pilot.input_watch
        return self._servers.controller.surroundings.input_watch

    def _start(self, task: NavigateTask | FollowTask | TreeRunner) -> None:
        if not isinstance(task, NavigateTask):  # only that replaces the old path at once
            self._servers.stop()
        self._task = task

    def _perceive(self, data: Scan | Cloud, odometry: Pose, odom_in_map: Pose) -> None:
        odom_in_map = self._localisation.update(data.time, odom_in_map, odometry)
        seen = self._perception.update(data, odometry, odom_in_map)
        self._blind_spots = seen.blind_spots
        self._blind_spot_limit = seen.speed_limit
        if isinstance(self._task, FollowTask):
            self._followed.update_from_tracks(seen.people.moved(odom_in_map), odom_in_map.compose(odometry))
        if not isinstance(self._task, TreeRunner):
            self._servers.observe(seen, odom_in_map)
        elif seen.scans and seen.scans[0].layer is ScanKind.LASER:
            self.pilot.observe(seen.scans[0])

    def _log_new_warning(self) -> None:
        """Only slowing is logged. A pause is brief, or ends in an error that gives its cause."""
        kind = "".join(filter(str.isalpha, self.warning))
        if "speed is held" in self.warning and kind != self._warning:
            self._warning = kind
            _log.warning("%s", self.warning)

    def _snapshot(self, time: float) -> Snapshot:
        """For the report. All but the plan is in the odometry frame."""
        limit = min(self._blind_spot_limit, self._governor.limit)
        snapshot = Snapshot(
            time, people=self.people, blind_spots=self._blind_spots, speed_limit=limit, status=self.status.value
        )
        if isinstance(self._task, TreeRunner):
            return snapshot.with_pilot(self.pilot)
        return snapshot.with_plans(self._task.path if self._task else None, self._servers.controller.choice)
