"""The one drive loop, shared by the controller and the wall follower."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, ClassVar

from rclpy.lifecycle import LifecycleState, TransitionCallbackReturn

from cornerwise_core.config.params import Group
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Pose, Twist
from cornerwise_core.names import PERCEPTION_NODES
from cornerwise_core.ros.io import subscriptions
from cornerwise_core.ros.io.cmd_vel_odom import CmdVelPublisher, OdomSubscriber
from cornerwise_core.ros.io.tf_listener import TfListener
from cornerwise_core.ros.io.tf_message_filter import TfMessageFilter
from cornerwise_core.ros.io.zone_masks import ZoneMasks
from cornerwise_core.ros.node.action_server import GoalHandle, SimpleActionServer
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.ros.safety.bond_monitor import BondMonitor
from cornerwise_core.ros.safety.speed_limits import SpeedLimits
from cornerwise_core.safety.input_watch import InputWatch
from cornerwise_core.safety.params import SafetyParams, StrictParams
from cornerwise_core.safety.perception_watch import PerceptionWatch
from cornerwise_core.spatial.transforms import TransformError
from cornerwise_core.zones.local_zones import LocalZones

_WARNING_PERIOD = 1.0  # s


class DriveServer(ManagedNode):
    """A node that drives the base for one goal at a time, and stops it on any fault.

    In `build`, a subclass calls `read_perception`, `create_loop` and `serve`, in that order. It writes the hooks
    `compute_command`, `is_goal_reached` and `feedback`.
    """

    fault_code: ClassVar[Code]  # for a node that is stopping, or has met an error of its own
    tf_error_code: ClassVar[Code]

    def __init__(self, name: str, groups: Sequence[type[Group]]) -> None:
        super().__init__(name, [RobotParams, SafetyParams, StrictParams, *groups])
        self.goal: GoalHandle | None = None
        self.is_driving = False  # whether it has sent a command since it last stopped

    def read_perception(self, frames: TfListener, receivers: dict[str, Callable[[Any], None]]) -> None:
        """Subscribe to tracks or blind spots, by topic. Losing one of them limits the speed."""
        self._perception = PerceptionWatch(self.settings, list(receivers))
        self._perception_bonds = BondMonitor(self, PERCEPTION_NODES.values(), self.settings[SafetyParams].grace)
        for topic, receive in receivers.items():
            subscriptions.on_perception(
                self, frames, topic, self.names.odom_frame, partial(self._on_result, topic, receive)
            )
        self.add_periodic_task(_WARNING_PERIOD, self._warn_of_lost_perception)

    def create_loop(
        self,
        frames: TfListener,
        sensors: Sequence[TfMessageFilter],
        watch: InputWatch,
        zones: LocalZones,
        period: float,
        speed_limit_topics: Sequence[str],
    ) -> None:
        """`watch` and `zones` are the algorithm's own, so that a pause for any cause uses up the same patience."""
        self.frames = frames
        self._sensors = sensors
        self._watch = watch
        self._zones = zones
        self._masks = ZoneMasks(self, zones)
        self._odom = OdomSubscriber(self)
        self._speed_limits = SpeedLimits(self, speed_limit_topics, self.settings[RobotParams].max_speed)
        self._cmd_vel = CmdVelPublisher(self)
        self._loop = self.create_timer(period, self._control, autostart=False)
        self.on_abort.append(lambda _: self._stop())

    def serve(self, action: Any, name: str, on_goal: Callable[[GoalHandle], None]) -> None:
        """`on_goal` calls `start`. It refuses the goal by raising NavigationError, before or after that."""

        def accept(goal: GoalHandle) -> None:
            try:
                on_goal(goal)
            except NavigationError:
                self._stop_if_driving_for(goal)
                raise

        SimpleActionServer(
            self,
            action,
            name,
            self.fault_code,
            accept,
            self._stop_if_driving_for,
            overdue=self._watch.code,
            is_ready=lambda _: self._has_inputs(),
        )

    def start(self, goal: GoalHandle) -> None:
        """Drive for this goal from now on, without a stop if it replaces another."""
        if self.goal:
            self.goal.preempt()
        else:
            self._watch.reset()
            self._loop.reset()
        self.goal = goal
        if not self.now():  # with no clock the loop would never run, not even to give up
            raise NavigationError(self.tf_error_code, self.time.stop_reason)

    def on_deactivate(self, state: LifecycleState | None = None) -> TransitionCallbackReturn:
        """Ends with a zero velocity even if it was idle, as Nav2's controller server does."""
        if self.is_active:
            self._cmd_vel.stop()
        return super().on_deactivate(state)

    def may_drive(self, time: float) -> bool:
        """Hook: False leaves the base alone for this cycle. NavigationError ends the goal at once."""
        return True

    def check_inputs(self, goal: GoalHandle, time: float) -> None:
        """Hook: raise NavigationError or TransformError to pause the robot."""

    def on_pause(self) -> None:
        """Hook: a zero was sent in place of a command."""

    def on_stop(self) -> None:
        """Hook: the goal has ended."""

    def compute_command(self, time: float, pose: Pose, velocity: Twist, speed_limit: float) -> Twist:
        """Hook: step the algorithm, which consults its InputWatch. NavigationError ends the goal."""
        raise NotImplementedError

    def is_goal_reached(self) -> bool:
        raise NotImplementedError

    def feedback(self, command: Twist) -> Any:
        raise NotImplementedError

    def _control(self) -> None:
        self.poll_inputs()
        if (goal := self.goal) is None:
            return
        now = self.now()
        try:
            if not self.may_drive(now):
                return
            command = self._command(goal, now)
        except NavigationError as error:
            self._stop()
            goal.fail(error)
            return
        if self.is_goal_reached():
            self._stop()
            goal.succeed()
            return
        self.is_driving = True
        self._cmd_vel.publish(command)
        goal.publish_feedback(self.feedback(command))
        if self._watch.warning:
            self.diagnostics.warn(self._watch.warning)

    def _command(self, goal: GoalHandle, now: float) -> Twist:
        try:
            pose = self._fresh_pose(now)
            self.check_inputs(goal, now)
        except TransformError as error:
            return self._pause(now, NavigationError(self.tf_error_code, str(error)))
        except NavigationError as error:
            return self._pause(now, error)
        self._expect_running_perception()
        self._watch.velocity_lag = self._odom.lag
        speed_limit = min(self._speed_limits.lowest, self._perception.speed_limit(now))
        return self.compute_command(now, pose, self._odom.velocity, speed_limit)

    def _pause(self, now: float, fault: NavigationError) -> Twist:
        self._watch.must_pause(now, fault)
        self.on_pause()
        return Twist()

    def _fresh_pose(self, now: float) -> Pose:
        """The robot's pose by odometry. Raises if an input that the algorithm cannot watch itself is missing."""
        pose = self.frames.robot_in_odom(now)
        reasons = [
            self._odom.stale_reason(now, self.names.transform_tolerance),
            *(sensor.silence_reason for sensor in self._sensors),
            self._perception.stop_reason(now),
            self._masks.fault,
        ]
        if reason := next(filter(None, reasons), ""):
            raise NavigationError(self._watch.code, reason)
        if self._zones.needs_localisation:
            self._zones.odom_in_map = self.frames.odom_in_map(now)
        return pose

    def _has_inputs(self) -> bool:
        try:
            self._fresh_pose(self.now())
        except (TransformError, NavigationError):
            return False
        return self.now() > 0

    def _on_result(self, topic: str, receive: Callable[[Any], None], result: Any) -> None:
        self._perception.receive(topic, self.now(), result.time)
        receive(result)

    def _expect_running_perception(self) -> None:
        for topic in self._perception.topics:
            if self._perception_bonds.has_heard(PERCEPTION_NODES[topic]):
                self._perception.expect(topic)

    def _warn_of_lost_perception(self) -> None:
        if self.goal or self.startup_grace_over:
            self._expect_running_perception()
            for warning in self._perception.warnings(self.now()):
                self.diagnostics.warn(warning)

    def _stop_if_driving_for(self, goal: GoalHandle) -> None:
        if goal is self.goal:
            self._stop()

    def _stop(self) -> None:
        if self.is_driving:  # otherwise even a zero would fight whoever has the base
            self._cmd_vel.stop()
        self._loop.cancel()
        self.goal = None
        self.is_driving = False
        self.on_stop()
