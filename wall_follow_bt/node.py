"""The `wall_follow_server` node: wall following as Nav2's DriveOnHeading action, and routes as its DummyBehavior."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

from geometry_msgs import msg as geometry
from nav2_msgs.action import DriveOnHeading, DummyBehavior
from py_trees.composites import Sequence
from std_msgs.msg import String

from cornerwise_core.errors import Code, InputError, NavigationError
from cornerwise_core.geometry import Twist
from cornerwise_core.params import Settings
from cornerwise_core.robot import RobotParams
from cornerwise_core.ros import convert, qos
from cornerwise_core.ros.actions import Goal, GoalServer
from cornerwise_core.ros.lifecycle import ManagedNode
from cornerwise_core.ros.process import run_node
from wall_follow_bt import Errand, FollowWall, Pilot, Side, Stop, Travelled, compile_route, params, until
from wall_follow_bt.node_inputs import Inputs
from wall_follow_bt.node_rivals import Rivals
from wall_follow_bt.warm_up import warm_up

_PERIOD = 0.05  # s
_HANDOVER = 1.0  # s that a goal waits for another node's to end, as when a tree has just cancelled it


class WallFollowNode(ManagedNode):
    def __init__(self) -> None:
        super().__init__("wall_follow_server", [RobotParams, *params.GROUPS])

    def build(self, settings: Settings) -> None:
        warm_up()
        self._pilot = Pilot(settings)
        self._inputs, self._rivals = Inputs(self, self._pilot), Rivals(self, self._pilot.params.rival_actions)
        self._work: tuple[Goal, Errand] | None = None
        self._accepted_at, self._is_driving, self._said = 0.0, False, ""
        kind = geometry.TwistStamped if self.wiring.enable_stamped_cmd_vel else geometry.Twist
        self._cmd_vel = self.create_publisher(kind, "cmd_vel", 1)
        self._doing = self.create_publisher(String, "~/doing", qos.LATCHED)
        actions: list[tuple[Any, str, Callable[[Any], Errand]]] = [
            (DriveOnHeading, "follow_left_wall", partial(self._wall_errand, Side.LEFT)),
            (DriveOnHeading, "follow_right_wall", partial(self._wall_errand, Side.RIGHT)),
            (DummyBehavior, "follow_route", self._route_errand),
        ]
        self._servers = [
            GoalServer(self, action, name, partial(self._on_goal, make), lambda _: self._stop())
            for action, name, make in actions
        ]
        self.create_timer(_PERIOD, self._control)

    def halt(self, cause: str) -> None:
        self._stop()
        for server in self._servers:
            server.fail_all(NavigationError(Code.BEHAVIOUR_UNKNOWN, cause))

    def _wall_errand(self, side: Side, request: DriveOnHeading.Goal) -> Errand:
        pilot, target, allowed = self._pilot, request.target, convert.seconds(request.time_allowance)
        if not (target.x >= 0 and target.y == target.z == 0):
            raise InputError(f"target is ({target.x:g}, {target.y:g}, {target.z:g}); expected (metres to go, 0, 0)")
        if allowed < 0:
            raise InputError(f"time_allowance is {allowed:g} s; expected 0 or more")
        job = until(FollowWall(pilot, side, speed=request.speed or None), Travelled(pilot, target.x))
        return Errand(pilot, Sequence("follow a wall", True, [job, Stop(pilot)]), allowed)

    def _route_errand(self, request: DummyBehavior.Goal) -> Errand:
        return Errand(self._pilot, compile_route(self._pilot, request.command.data))

    def _on_goal(self, make: Callable[[Any], Errand], goal: Goal) -> None:
        """A goal that is refused leaves the running one alone."""
        try:
            errand = make(goal.request)
        except InputError as error:
            raise NavigationError(Code.INVALID_INPUT, str(error)) from None
        if self._work:
            self._work[0].result.error_msg = "a newer goal took its place"
            self._work[0].preempt()
        self._work, self._accepted_at = (goal, errand), self.now()

    def _control(self) -> None:
        if self._work is None:
            return
        (goal, errand), now = self._work, self.now()
        try:
            if rival := self._rivals.driving:
                if self._is_driving or not 0 <= now - self._accepted_at < _HANDOVER:
                    raise NavigationError(Code.BEHAVIOUR_UNKNOWN, f"{rival} has the base; cancel its goal first")
                return
            motion = self._inputs.motion(now, since=self._accepted_at)
            command = errand.step(now, *motion) if motion else Twist()
        except NavigationError as error:
            self._stop()
            goal.fail(error)
            return
        goal.result.total_elapsed_time = convert.to_duration(errand.elapsed)
        if errand.is_done:
            self._stop()
            goal.succeed()
            return
        self._drive(command)
        self._say(errand.doing)
        is_route = isinstance(goal.request, DummyBehavior.Goal)
        goal.report(
            DummyBehavior.Feedback() if is_route else DriveOnHeading.Feedback(distance_traveled=errand.travelled)
        )

    def _stop(self) -> None:
        if self._is_driving:  # otherwise even a zero would fight whoever has the base
            self._drive(Twist())
        self._work, self._is_driving = None, False
        self._say("")

    def _say(self, doing: str) -> None:
        if doing != self._said:
            self._said = doing
            self._doing.publish(String(data=doing))

    def _drive(self, command: Twist) -> None:
        message, self._is_driving = geometry.Twist(), True
        message.linear.x, message.angular.z = map(float, command)
        if self.wiring.enable_stamped_cmd_vel:
            message = geometry.TwistStamped(header=self.header(self.wiring.robot_base_frame), twist=message)
        self._cmd_vel.publish(message)


def main() -> int:
    return run_node(WallFollowNode)


if __name__ == "__main__":
    sys.exit(main())
