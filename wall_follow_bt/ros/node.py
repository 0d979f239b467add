"""The `wall_follow_server` node: wall following as Nav2's DriveOnHeading action, and routes as its DummyBehavior."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

from nav2_msgs.action import DriveOnHeading, DummyBehavior
from std_msgs.msg import String

from cornerwise_core.config.manoeuvring import ManoeuvreParams
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import Code, InputError, NavigationError
from cornerwise_core.geometry import Pose, Twist
from cornerwise_core.names import BLIND_SPOTS, CAUTION_MARK, FOLLOW_ROUTE, FOLLOW_WALL, WALL_FOLLOW_SERVER
from cornerwise_core.ros.io import subscriptions
from cornerwise_core.ros.io.tf_listener import TfListener
from cornerwise_core.ros.messages import convert, qos
from cornerwise_core.ros.node.action_server import GoalHandle
from cornerwise_core.ros.node.main import run_node
from cornerwise_core.ros.safety.action_status import ActionStatusMonitor
from cornerwise_core.ros.safety.drive_server import DriveServer
from cornerwise_core.sensors.scan import ScanKind
from cornerwise_core.spatial.transforms import TransformError
from wall_follow_bt import Pilot, Side, TreeRunner, compile_route, params
from wall_follow_bt.ros.pose_fix import PoseFixPublisher
from wall_follow_bt.ros.sonar_inputs import on_echoes
from wall_follow_bt.route.frame import NO_LOCALISER
from wall_follow_bt.walls.wall_tree import wall_tree
from wall_follow_bt.warm_up import warm_up

_CONTROL_PERIOD = 0.05  # s


class WallFollowNode(DriveServer):
    polls_slowly_when_idle = True
    fault_code = Code.BEHAVIOUR_UNKNOWN
    tf_error_code = Code.BEHAVIOUR_TF_ERROR
    _runner: TreeRunner  # of the latest goal

    def __init__(self) -> None:
        super().__init__(WALL_FOLLOW_SERVER, [*params.GROUPS, ManoeuvreParams])

    def build(self, settings: Settings) -> None:
        warm_up()
        pilot = self._pilot = Pilot(settings)
        frames = TfListener(self, self.names)
        self.read_perception(frames, {BLIND_SPOTS: lambda _: None})  # the layer acts through its speed limit
        if pilot.params.sensor == "laser":
            sensors = subscriptions.on_scans(self, frames, pilot.observe, only=ScanKind.LASER)
        else:
            sensors = on_echoes(self, frames, pilot.params.sonar_topics, pilot.observe)
        self.create_loop(
            frames, sensors, pilot.input_watch, pilot.zones, _CONTROL_PERIOD, pilot.params.speed_limit_topics
        )
        self._other_drivers = ActionStatusMonitor(self, pilot.params.rival_actions)
        self._accepted_at = 0.0
        self._step_name = ""
        self._step_publisher = self.create_publisher(String, "~/doing", qos.LATCHED)
        self._fixes = PoseFixPublisher(self)
        self._odom_in_map: Pose | None = None
        self.on_time_jump.append(pilot.forget)
        for side, name in FOLLOW_WALL.items():
            self.serve(DriveOnHeading, name, partial(self._on_goal, partial(self._wall_runner, Side[side.upper()])))
        self.serve(DummyBehavior, FOLLOW_ROUTE, partial(self._on_goal, self._route_runner))

    def may_drive(self, time: float) -> bool:
        other = self._other_drivers.active_action
        may_wait = not self.is_driving and 0 <= time - self._accepted_at < self._pilot.params.handover_time
        if other and not may_wait:
            raise NavigationError(Code.BEHAVIOUR_UNKNOWN, f"{other} has the base; cancel its goal first")
        return not other

    def check_inputs(self, goal: GoalHandle, time: float) -> None:
        try:
            self._odom_in_map = self.frames.odom_in_map(time) if self._runner.needs_localiser else None
        except TransformError as error:
            raise TransformError(f"{error}; {NO_LOCALISER}") from None

    def compute_command(self, time: float, pose: Pose, velocity: Twist, speed_limit: float) -> Twist:
        assert self.goal
        self._pilot.speed_limit = speed_limit
        command = self._runner.step(time, pose, velocity, self._odom_in_map)
        self.goal.result.total_elapsed_time = convert.to_duration(self._runner.elapsed)
        if caution := self._runner.caution:
            self.diagnostics.warn(caution)
        self._publish_step(self._runner.doing + (caution and CAUTION_MARK + caution))
        return command

    def is_goal_reached(self) -> bool:
        return self._runner.is_done

    def feedback(self, command: Twist) -> Any:
        if self.goal and isinstance(self.goal.request, DummyBehavior.Goal):
            return DummyBehavior.Feedback()
        return DriveOnHeading.Feedback(distance_traveled=self._runner.travelled)

    def on_stop(self) -> None:
        self._publish_step("")

    def _on_goal(self, make_runner: Callable[[Any], TreeRunner], goal: GoalHandle) -> None:
        """A goal that is refused leaves the running one alone."""
        try:
            self._runner = make_runner(goal.request)
        except InputError as error:
            raise NavigationError(Code.INVALID_INPUT, str(error)) from None
        if self.goal:
            self.goal.result.error_msg = "a newer goal took its place"
        self._accepted_at = self.now()
        self.start(goal)

    def _wall_runner(self, side: Side, request: DriveOnHeading.Goal) -> TreeRunner:
        target = request.target
        allowed = convert.seconds(request.time_allowance)
        if not (target.x >= 0 and target.y == target.z == 0):
            raise InputError(f"target is ({target.x:g}, {target.y:g}, {target.z:g}); expected (metres to go, 0, 0)")
        if allowed < 0:
            raise InputError(f"time_allowance is {allowed:g} s; expected 0 or more")
        return TreeRunner(self._pilot, wall_tree(self._pilot, side, target.x, request.speed or None), allowed)

    def _route_runner(self, request: DummyBehavior.Goal) -> TreeRunner:
        return TreeRunner(self._pilot, compile_route(self._pilot, request.command.data, self._fixes.publish))

    def _publish_step(self, name: str) -> None:
        if name != self._step_name:
            self._step_name = name
            self._step_publisher.publish(String(data=name))


def main() -> int:
    return run_node(WallFollowNode)


if __name__ == "__main__":
    sys.exit(main())
