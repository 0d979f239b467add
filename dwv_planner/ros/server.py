"""The `controller_server` node: Nav2's `follow_path` action."""

import sys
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
from cornerwise_core.ros.io import subscriptions
from cornerwise_core.ros.io.cmd_vel_odom import CmdVelPublisher
from cornerwise_core.ros.io.costmap_server import CostmapServer
from cornerwise_core.ros.io.tf_listener import TfListener
from cornerwise_core.ros.messages import convert
from cornerwise_core.ros.node.action_server import GoalHandle, SimpleActionServer
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.ros.node.main import run_node
from cornerwise_core.ros.safety.input_monitor import InputMonitor
from cornerwise_core.ros.safety.speed_limits import SpeedLimits
from cornerwise_core.safety import SafetyParams
from cornerwise_core.spatial.transforms import TransformError
from cornerwise_core.tracks import Tracks
from dwv_planner import params
from dwv_planner.controller import Controller, warm_up
from dwv_planner.controller_plugin import ControllerPlugin
from dwv_planner.ros.collision_monitor_hint import CollisionMonitorHint
from dwv_planner.ros.upstream_monitor import UpstreamMonitor
from dwv_planner.ros.visualizer import TrajectoryVisualizer
from dwv_planner.stock_params import StockParams

_CHECKERS = {"goal_checker": ("general_goal_checker", "goal_checker"), "progress_checker": ("progress_checker",)}


class ControllerNode(ManagedNode):
    def __init__(self, groups: Sequence[type[Group]] = (), other_ids: Sequence[str] = ()) -> None:
        super().__init__(
            "controller_server", [RobotParams, SafetyParams, CostmapParams, StockParams, *params.GROUPS, *groups]
        )
        self._ids = {"controller": ("FollowPath", *other_ids), **_CHECKERS}
        for kind, ids in self._ids.items():
            self.parameters.declare_read_only(f"{kind}_plugins", ids)

    def other_controllers(self, settings: Settings) -> Mapping[str, ControllerPlugin]:
        """For each of `other_ids`, ready to run."""
        return {}

    def fallback_limits(self, settings: Settings) -> dict[str, float]:
        """The top speed when each of these topics has stopped."""
        return dict.fromkeys(("tracks", "blind_spots"), settings[SafetyParams].cautious_speed)

    def build(self, settings: Settings) -> None:
        warm_up(settings)
        own = settings[params.ControllerParams]
        robot = settings[RobotParams]
        safety = settings[SafetyParams]
        self._controller, self._others = Controller(settings), self.other_controllers(settings)
        self._goal: GoalHandle | None = None
        frames = self._frames = TfListener(self, self.names)
        world = self._controller.surroundings
        subscriptions.on_tracks(self, frames, self.names.odom_frame, self._on_tracks)
        subscriptions.on_blind_spots(self, frames, self.names.odom_frame, self._on_blind_spots)
        scans = subscriptions.on_scans(
            self, frames, world.observe, on_own_body=CollisionMonitorHint(self).topics_showing_the_robot.add
        )
        self._inputs = InputMonitor(self, frames, scans, safety, Code.CONTROLLER_TF_ERROR, Code.CONTROLLER_TIMED_OUT)
        topics = (*own.speed_limit_topics, settings[StockParams].speed_limit_topic)
        self._limits = SpeedLimits(self, topics, robot.max_speed, self.fallback_limits(settings))
        self._upstream = UpstreamMonitor(self, safety.grace)
        self._cmd_vel = CmdVelPublisher(self)
        self._loop = self.create_timer(1 / own.controller_frequency, self._control, autostart=False)
        self.on_abort.append(lambda _: self._stop())
        self.on_time_jump.append(world.clear)
        fault = Code.CONTROLLER_UNKNOWN
        overdue = Code.CONTROLLER_TIMED_OUT
        SimpleActionServer(
            self, FollowPath, "follow_path", fault, self._on_goal, lambda _: self._stop(), overdue=overdue
        )
        CostmapServer(self, frames, "local_costmap", robot.shape, world.layers.obstacles, self._costs, world.clear)
        TrajectoryVisualizer(self, self._controller)

    def _on_tracks(self, people: Tracks) -> None:
        self._controller.surroundings.people = people

    def _on_blind_spots(self, spots: BlindSpots) -> None:
        self._controller.surroundings.blind_spots = spots

    def _costs(self, pose: Pose, time: float) -> Future[Costs]:
        world = self._controller.surroundings
        made = Future[Costs]()
        costmap = world.costmap(pose)
        risk = world.blind_spots.known_at(time).risk(costmap.grid)
        made.set_result(Costs(costmap.grid, world.layers.costs(costmap, risk)))
        return made

    def _on_goal(self, goal: GoalHandle) -> None:
        if self._goal:
            self._goal.preempt()
        else:
            self._upstream.watch()
            self._inputs.reset()
            self._loop.reset()
        self._goal = goal
        try:
            self._check_ids(goal.request)
            self._inputs.require_clock()
            path = convert.to_path(goal.request.path)
            steering = self._others.get(goal.request.controller_id)
            self._controller.follow(path, steering)
            if steering:
                steering.follow(path, self._arrival(goal.request.path))
        except TransformError as error:
            self._fail(goal, NavigationError(Code.INVALID_PATH, f"the path's last pose is not valid: {error}"))
        except NavigationError as error:
            self._fail(goal, error)

    def _check_ids(self, request: FollowPath.Goal) -> None:
        for kind, known in self._ids.items():
            if (given := getattr(request, f"{kind}_id")) not in ("", *known):
                code = Code.INVALID_CONTROLLER if kind == "controller" else Code.CONTROLLER_UNKNOWN
                raise NavigationError(code, f"{kind}_id is '{given}'; expected {' or '.join(map(repr, known))}")

    def _arrival(self, path: Path) -> float | None:
        """Planners that do not time their paths give each pose the path's own stamp, or none."""
        made, last = (convert.seconds(each.header.stamp) for each in (path, path.poses[-1]))
        return last if made > 0 and last > max(made, self.now()) else None

    def _control(self) -> None:
        self.poll_inputs()
        if (goal := self._goal) is None:
            return
        try:
            command = self._command(self.now(), goal.request.path.header.frame_id)
        except NavigationError as error:
            self._fail(goal, error)
            return
        if self._controller.is_following:
            self._cmd_vel.publish(command)
            goal.publish_feedback(
                FollowPath.Feedback(distance_to_goal=self._controller.distance_to_goal, speed=command.speed)
            )
        else:
            self._stop()
            goal.succeed()

    def _command(self, now: float, frame: str) -> Twist:
        self._upstream.require_parent_goal()
        with self._inputs.pause_on_fault(now):
            pose, velocity = self._inputs.fresh_odometry(now)
            path_frame = self._frames.lookup_tolerant(self.names.odom_frame, frame, now).pose
            self._upstream.require_alive()
        if self._inputs.is_pausing:
            self._controller.hold()
            return Twist()
        self._controller.limit_speed("topics", self._limits.at(now))
        return self._controller.step(now, pose, velocity, path_frame)

    def _fail(self, goal: GoalHandle, error: NavigationError) -> None:
        self._stop()
        goal.fail(error)

    def _stop(self) -> None:
        self._cmd_vel.stop()
        self._loop.cancel()
        self._controller.stop()
        self._goal = None


def main() -> int:
    return run_node(ControllerNode)


if __name__ == "__main__":
    sys.exit(main())
