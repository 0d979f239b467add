"""The `wall_follow_server` node: wall following as Nav2's DriveOnHeading action, and routes as its DummyBehavior."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

from nav2_msgs.action import DriveOnHeading, DummyBehavior
from py_trees.composites import Sequence
from std_msgs.msg import String

from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import Code, InputError, NavigationError
from cornerwise_core.geometry import Twist
from cornerwise_core.ros.io import subscriptions
from cornerwise_core.ros.io.cmd_vel_odom import CmdVelPublisher
from cornerwise_core.ros.io.tf_listener import TfListener
from cornerwise_core.ros.messages import convert, qos
from cornerwise_core.ros.node.action_server import GoalHandle, SimpleActionServer
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.ros.node.main import run_node
from cornerwise_core.ros.safety.action_status import ActionStatusMonitor
from cornerwise_core.ros.safety.input_monitor import InputMonitor
from cornerwise_core.ros.safety.speed_limits import SpeedLimits
from cornerwise_core.safety import SafetyParams
from cornerwise_core.sensors.scan import ScanKind
from wall_follow_bt import FollowWall, Pilot, Side, Stop, Travelled, TreeRunner, compile_route, params, until
from wall_follow_bt.ros.sonar_inputs import on_echoes
from wall_follow_bt.warm_up import warm_up

_PERIOD = 0.05  # s
_HANDOVER = 1.0  # s that a goal waits for another node's to end, as when a tree has just cancelled it


class WallFollowNode(ManagedNode):
    polls_slowly_when_idle = True

    def __init__(self) -> None:
        super().__init__("wall_follow_server", [RobotParams, SafetyParams, *params.GROUPS])

    def build(self, settings: Settings) -> None:
        warm_up()
        pilot = self._pilot = Pilot(settings)
        frames = TfListener(self, self.names)
        safety = settings[SafetyParams]
        feeds = (
            subscriptions.on_scans(self, frames, pilot.observe, only=ScanKind.LASER)
            if pilot.params.sensor == "laser"
            else on_echoes(self, frames, pilot.params.sonar_topics, pilot.observe)
        )
        self._inputs = InputMonitor(self, frames, feeds, safety, Code.BEHAVIOUR_TF_ERROR, Code.BEHAVIOUR_UNKNOWN)
        subscriptions.on_blind_spots(self, frames, self.names.odom_frame, lambda _: None)  # only to know that they come
        cautious = {"blind_spots": safety.cautious_speed}
        self._limits = SpeedLimits(self, pilot.params.speed_limit_topics, pilot.robot.max_speed, cautious)
        self._other_drivers = ActionStatusMonitor(self, pilot.params.rival_actions)
        self._cmd_vel = CmdVelPublisher(self)
        self._work: tuple[GoalHandle, TreeRunner] | None = None
        self._accepted_at = 0.0
        self._is_driving = False
        self._said = ""
        self._doing = self.create_publisher(String, "~/doing", qos.LATCHED)
        actions: list[tuple[Any, str, Callable[[Any], TreeRunner]]] = [
            (DriveOnHeading, "follow_left_wall", partial(self._wall_runner, Side.LEFT)),
            (DriveOnHeading, "follow_right_wall", partial(self._wall_runner, Side.RIGHT)),
            (DummyBehavior, "follow_route", self._route_runner),
        ]
        self._loop = self.create_timer(_PERIOD, self._control, autostart=False)
        self.on_abort.append(lambda _: self._stop())
        self.on_time_jump.append(pilot.forget)
        fault = Code.BEHAVIOUR_UNKNOWN
        for action, name, make in actions:
            SimpleActionServer(
                self, action, name, fault, partial(self._on_goal, make), lambda _: self._stop(), overdue=fault
            )

    def _wall_runner(self, side: Side, request: DriveOnHeading.Goal) -> TreeRunner:
        pilot = self._pilot
        target = request.target
        allowed = convert.seconds(request.time_allowance)
        if not (target.x >= 0 and target.y == target.z == 0):
            raise InputError(f"target is ({target.x:g}, {target.y:g}, {target.z:g}); expected (metres to go, 0, 0)")
        if allowed < 0:
            raise InputError(f"time_allowance is {allowed:g} s; expected 0 or more")
        job = until(FollowWall(pilot, side, speed=request.speed or None), Travelled(pilot, target.x))
        return TreeRunner(pilot, Sequence("follow a wall", True, [job, Stop(pilot)]), allowed)

    def _route_runner(self, request: DummyBehavior.Goal) -> TreeRunner:
        return TreeRunner(self._pilot, compile_route(self._pilot, request.command.data))

    def _on_goal(self, make: Callable[[Any], TreeRunner], goal: GoalHandle) -> None:
        """A goal that is refused leaves the running one alone."""
        try:
            runner = make(goal.request)
        except InputError as error:
            raise NavigationError(Code.INVALID_INPUT, str(error)) from None
        self._inputs.require_clock()
        if self._work:
            self._work[0].result.error_msg = "a newer goal took its place"
            self._work[0].preempt()
        else:
            self._inputs.reset()
            self._loop.reset()
        self._work, self._accepted_at = (goal, runner), self.now()

    def _control(self) -> None:
        self.poll_inputs()
        if self._work is None:
            return
        (goal, runner) = self._work
        now = self.now()
        try:
            if rival := self._other_drivers.active_action:
                if self._is_driving or not 0 <= now - self._accepted_at < _HANDOVER:
                    raise NavigationError(Code.BEHAVIOUR_UNKNOWN, f"{rival} has the base; cancel its goal first")
                return
            with self._inputs.pause_on_fault(now):
                motion = self._inputs.fresh_odometry(now)
            self._pilot.speed_limit = self._limits.at(now)
            command = Twist() if self._inputs.is_pausing else runner.step(now, *motion)
        except NavigationError as error:
            self._stop()
            goal.fail(error)
            return
        goal.result.total_elapsed_time = convert.to_duration(runner.elapsed)
        if runner.is_done:
            self._stop()
            goal.succeed()
            return
        self._is_driving = True
        self._cmd_vel.publish(command)
        self._publish_step(runner.doing)
        is_route = isinstance(goal.request, DummyBehavior.Goal)
        goal.publish_feedback(
            DummyBehavior.Feedback() if is_route else DriveOnHeading.Feedback(distance_traveled=runner.travelled)
        )

    def _stop(self) -> None:
        if self._is_driving:  # otherwise even a zero would fight whoever has the base
            self._cmd_vel.stop()
        self._loop.cancel()
        self._work = None
        self._is_driving = False
        self._publish_step("")

    def _publish_step(self, doing: str) -> None:
        if doing != self._said:
            self._said = doing
            self._doing.publish(String(data=doing))


def main() -> int:
    return run_node(WallFollowNode)


if __name__ == "__main__":
    sys.exit(main())
