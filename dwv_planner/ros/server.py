"""The `controller_server` node: Nav2's `follow_path` action."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Future

from nav2_msgs.action import FollowPath
from nav_msgs.msg import Path

from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.config.params import Group, Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.costmap.costs import Costs
from cornerwise_core.costmap.params import CostmapParams
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Pose, Twist
from cornerwise_core.names import BLIND_SPOT_SPEED_LIMIT, BLIND_SPOTS, CONTROLLER_SERVER, FOLLOW_PATH, TRACKS
from cornerwise_core.ros.io import subscriptions
from cornerwise_core.ros.io.costmap_server import CostmapServer
from cornerwise_core.ros.io.tf_listener import TfListener
from cornerwise_core.ros.messages import convert
from cornerwise_core.ros.node.action_server import GoalHandle
from cornerwise_core.ros.safety.drive_server import DriveServer
from cornerwise_core.safety.params import SafetyParams
from cornerwise_core.spatial.transforms import TransformError
from cornerwise_core.tracks import Tracks
from dwv_planner import params
from dwv_planner.controller import FAULTS, Controller, warm_up
from dwv_planner.controller_plugin import ControllerPlugin
from dwv_planner.ros.collision_monitor_hint import CollisionMonitorHint
from dwv_planner.ros.status import StatusPublisher
from dwv_planner.ros.upstream_monitor import UpstreamMonitor
from dwv_planner.ros.visualizer import TrajectoryVisualizer
from dwv_planner.stock_params import StockParams

_CHECKERS = {"goal_checker": ("general_goal_checker", "goal_checker"), "progress_checker": ("progress_checker",)}


class ControllerNode(DriveServer):
    fault_code = Code.CONTROLLER_UNKNOWN
    tf_error_code = Code.CONTROLLER_TF_ERROR

    def __init__(self, groups: Sequence[type[Group]] = (), plugin_ids: Sequence[str] = ()) -> None:
        super().__init__(CONTROLLER_SERVER, [CostmapParams, StockParams, *params.GROUPS, *groups])
        self._ids = {"controller": ("FollowPath", *plugin_ids), **_CHECKERS}
        for kind, ids in self._ids.items():
            self.parameters.declare_read_only(f"{kind}_plugins", ids)

    def make_plugins(self, settings: Settings) -> Mapping[str, ControllerPlugin]:
        """One for each of `plugin_ids`, ready to run."""
        return {}

    def build(self, settings: Settings) -> None:
        warm_up(settings)
        own = settings[params.ControllerParams]
        self._controller = Controller(settings)
        self._plugins = self.make_plugins(settings)
        self._path_frame = Pose()
        self._status = StatusPublisher(self)
        world = self._controller.surroundings
        frames = TfListener(self, self.names)
        self.read_perception(frames, {TRACKS: self._on_tracks, BLIND_SPOTS: self._on_blind_spots})
        hint = CollisionMonitorHint(self)
        scans = subscriptions.on_scans(self, frames, world.observe, on_own_body=hint.topics_showing_the_robot.add)
        limit_topics = (*own.speed_limit_topics, settings[StockParams].speed_limit_topic)
        self.create_loop(frames, scans, world.input_watch, world.zones, 1 / own.controller_frequency, limit_topics)
        self._upstream = UpstreamMonitor(self, settings[SafetyParams].grace)
        self.on_time_jump.append(world.forget)
        self.serve(FollowPath, FOLLOW_PATH, self._on_goal)
        footprint = settings[RobotParams].shape
        CostmapServer(self, frames, "local_costmap", footprint, world.layers.obstacles, self._costs, world.clear)
        TrajectoryVisualizer(self, self._controller)

    def may_drive(self, time: float) -> bool:
        self._upstream.require_parent_goal()
        return True

    def check_inputs(self, goal: GoalHandle, time: float) -> None:
        frame = goal.request.path.header.frame_id
        self._path_frame = self.frames.lookup_tolerant(self.names.odom_frame, frame, time).pose
        self._upstream.require_alive()

    def compute_command(self, time: float, pose: Pose, velocity: Twist, speed_limit: float) -> Twist:
        self._controller.limit_speed("topics", speed_limit)
        self._controller.limit_speed(FAULTS, self._perception.speed_limit(time))
        self._controller.limit_speed(BLIND_SPOTS, self._speed_limits.of(BLIND_SPOT_SPEED_LIMIT))
        command = self._controller.step(time, pose, velocity, self._path_frame)
        self._status.publish(self._controller.status)
        return command

    def is_goal_reached(self) -> bool:
        return not self._controller.is_following

    def feedback(self, command: Twist) -> FollowPath.Feedback:
        return FollowPath.Feedback(distance_to_goal=self._controller.distance_to_goal, speed=command.speed)

    def on_pause(self) -> None:
        self._controller.hold()
        self._status.publish(self._controller.status)

    def on_stop(self) -> None:
        self._controller.stop()
        self._status.publish(self._controller.status)

    def _on_goal(self, goal: GoalHandle) -> None:
        """As in Nav2, a goal that is not valid also ends the one before it."""
        if not self.goal:
            self._upstream.watch()
        self.start(goal)
        self._check_ids(goal.request)
        try:
            path = convert.to_path(goal.request.path)
        except TransformError as error:
            raise NavigationError(Code.INVALID_PATH, f"the path's last pose is not valid: {error}") from None
        plugin = self._plugins.get(goal.request.controller_id)
        self._controller.follow(path, plugin)
        if plugin:
            plugin.follow(path, self._arrival_time(goal.request.path))

    def _check_ids(self, request: FollowPath.Goal) -> None:
        for kind, known in self._ids.items():
            if (given := getattr(request, f"{kind}_id")) not in ("", *known):
                code = Code.INVALID_CONTROLLER if kind == "controller" else Code.CONTROLLER_UNKNOWN
                raise NavigationError(code, f"{kind}_id is '{given}'; expected {' or '.join(map(repr, known))}")

    def _arrival_time(self, path: Path) -> float | None:
        """Planners that do not time their paths give each pose the path's own stamp, or none."""
        planned_at = convert.seconds(path.header.stamp)
        last = convert.seconds(path.poses[-1].header.stamp)
        return last if planned_at > 0 and last > max(planned_at, self.now()) else None

    def _on_tracks(self, people: Tracks) -> None:
        self._controller.surroundings.people = people

    def _on_blind_spots(self, spots: BlindSpots) -> None:
        self._controller.surroundings.blind_spots = spots

    def _costs(self, pose: Pose, time: float) -> Future[Costs]:
        world = self._controller.surroundings
        costmap = world.costmap(pose)
        risk = world.blind_spots.known_at(time).risk(costmap.grid)
        costs = Future[Costs]()
        costs.set_result(Costs(costmap.grid, world.layers.costs(costmap, risk)))
        return costs
