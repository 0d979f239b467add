"""The base of every cornerwise node."""

import math
import traceback
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from time import monotonic
from typing import Any

from rclpy.action import ActionClient, ActionServer
from rclpy.event_handler import PublisherEventCallbacks
from rclpy.lifecycle import LifecycleNode, LifecycleState, TransitionCallbackReturn
from rclpy.subscription import Subscription
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header

from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.config.params import Group, Settings
from cornerwise_core.errors import InputError
from cornerwise_core.ros.messages.convert import to_stamp
from cornerwise_core.ros.node import gc_freeze
from cornerwise_core.ros.node.bond import STALL_TIMEOUT, Bond
from cornerwise_core.ros.node.clock import STEADY, NodeClock
from cornerwise_core.ros.node.diagnostics import Diagnostics
from cornerwise_core.ros.node.parameters import Parameters
from cornerwise_core.ros.node.rclpy_internals import PolledSubscription, refuse_illegal_transitions
from cornerwise_core.safety.params import SafetyParams
from cornerwise_core.safety.timing import RateMonitor

POLL_PERIOD = 0.1  # s
_IDLE_POLL_PERIOD = 0.5  # s
_DIAGNOSTICS_PERIOD = 1.0  # s
_STARTUP_GRACE = 3.0  # s after activation, in which inputs may still be finding the node


@dataclass
class _PeriodicTask:
    period: float
    do: Callable[[], None]
    done_at: float = 0.0

    def run_if_due(self) -> None:
        if monotonic() - self.done_at >= self.period - POLL_PERIOD / 2 or self.period <= POLL_PERIOD:
            self.done_at = monotonic()
            self.do()


class ManagedNode(LifecycleNode):
    """A lifecycle node with Nav2's bond, and diagnostics. Subclasses write `build`.

    A wall-clock timer polls its inputs and runs its periodic tasks, so they continue while `/clock` is paused.
    """

    polls_slowly_when_idle = False  # whether twice a second will do while it has no control loop running

    def __init__(self, name: str, groups: Sequence[type[Group]]) -> None:
        super().__init__(name, automatically_declare_parameters_from_overrides=True)
        self.is_active = False
        self._is_configured = False
        self.settings = Settings()
        self.names = FrameAndTopicParams()
        self.parameters = Parameters(self, [FrameAndTopicParams, *groups], may_change=lambda: not self._is_configured)
        self.time = NodeClock(self)
        self.diagnostics = Diagnostics(self)
        self.inputs: defaultdict[str, RateMonitor] = defaultdict(RateMonitor)  # by topic, on the node's clock
        self._bond = Bond(self, lambda: self._last_spin_at)
        self.on_abort: list[Callable[[str], None]] = []  # told the cause
        self.on_time_jump: list[Callable[[], None]] = []  # to forget what was sensed before the clock went back
        self._polled: list[PolledSubscription] = []
        self._periodic_tasks: list[_PeriodicTask] = []
        self._activated_at = 0.0
        self._last_spin_at = 0.0
        self.resumed_at = -math.inf  # in monotonic time
        self._diagnostics_task = _PeriodicTask(_DIAGNOSTICS_PERIOD, self._publish_diagnostics)
        self._poll_timer = self.create_timer(POLL_PERIOD, self._poll, clock=STEADY)
        self._permanent = {id(entity) for entity, _ in self._entities()}
        refuse_illegal_transitions(self)

    def build(self, settings: Settings) -> None:
        """Make the algorithms, warm their kernels, and create the ROS entities. Cleanup destroys the entities."""
        raise NotImplementedError

    def abort_all(self, cause: str) -> None:
        """Stop whatever is under way: on deactivation, on exit, and after any fault."""
        for stop in self.on_abort:
            stop(cause)

    def create_publisher(self, *arguments: Any, **options: Any) -> Any:
        """Without rclpy's two default event handlers, which the executor would handle at every turn."""
        quiet = PublisherEventCallbacks(use_default_callbacks=False)
        return super().create_publisher(*arguments, **{"event_callbacks": quiet, **options})

    def poll_later(self, subscription: Subscription) -> None:
        """Leave its messages for `poll_inputs`, which reads subscriptions in the order that they were added."""
        self._polled.append(PolledSubscription(subscription))

    def add_periodic_task(self, period: float, task: Callable[[], None]) -> None:
        """While active, in wall time, to the nearest poll cycle."""
        self._periodic_tasks.append(_PeriodicTask(period, task))

    def poll_inputs(self) -> None:
        self._abort_if_stalled()
        if jump := self.time.backward_jump():
            self.diagnostics.warn(cause := f"the clock went back by {jump:.1f} s, so everything sensed is forgotten")
            if self.is_active:
                self.abort_all(cause)
            for forget in self.on_time_jump:
                forget()
        for polled in self._polled:
            polled.drain()

    @property
    def startup_grace_over(self) -> bool:
        """Whether it has been active for long enough to warn of inputs that never came."""
        return self.is_active and monotonic() - self._activated_at >= _STARTUP_GRACE

    @property
    def is_stalled(self) -> bool:
        """Whether it stalled since it last polled. What it has computed since is stale, and it is about to abort."""
        return self._is_stall(monotonic() - self._last_spin_at)

    def now(self) -> float:
        return self.time.now()

    def header(self, frame: str, time: float | None = None) -> Header:
        return Header(stamp=to_stamp(self.now() if time is None else time), frame_id=frame)

    def on_configure(self, state: LifecycleState) -> TransitionCallbackReturn:
        try:
            self.time.take_over_subscription()
            self.settings = self.parameters.settings()
            self.names = self.settings[FrameAndTopicParams]
            with gc_freeze.freeze_gc_after():
                self.build(self.settings)
        except Exception as error:  # rclpy would swallow it without a word
            self.get_logger().error(str(error) if isinstance(error, InputError) else traceback.format_exc())
            self.on_cleanup(state)
            return TransitionCallbackReturn.FAILURE
        self._is_configured = True
        self.get_logger().info("configured")  # rclpy's first line takes 0.1 s, which must not delay a stop
        return TransitionCallbackReturn.SUCCESS

    def on_activate(self, state: LifecycleState) -> TransitionCallbackReturn:
        self.is_active = True
        self._activated_at = self._last_spin_at = monotonic()
        self._bond.form()
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, state: LifecycleState | None = None) -> TransitionCallbackReturn:
        if self.is_active:
            self.is_active = False
            self.abort_all(f"{self.get_name()} is stopping")
            self._bond.release()
        return TransitionCallbackReturn.SUCCESS

    def on_cleanup(self, state: LifecycleState) -> TransitionCallbackReturn:
        self.on_deactivate()
        self._is_configured = False
        self.on_abort = []
        self.on_time_jump = []
        self._polled = []
        self._periodic_tasks = []
        self.inputs.clear()
        for entity, destroy in self._entities():
            if id(entity) not in self._permanent:
                destroy(entity)
        return TransitionCallbackReturn.SUCCESS

    on_error = on_cleanup
    on_shutdown = on_deactivate  # which leaves the action servers, for they have yet to send their results

    def _poll(self) -> None:
        if self.polls_slowly_when_idle:
            self._poll_timer.timer_period_ns = 1e9 * (
                POLL_PERIOD if self.time.has_active_timer() else _IDLE_POLL_PERIOD
            )
        self._diagnostics_task.run_if_due()
        self.poll_inputs()
        if self.startup_grace_over and (stop_reason := self.time.stop_reason):
            self.diagnostics.warn(stop_reason)
        for task in self._periodic_tasks:
            if self.is_active:
                task.run_if_due()

    def _abort_if_stalled(self) -> None:
        """Others have given it up by now, and DDS may take seconds to deliver the cancels that it missed."""
        before = self._last_spin_at
        self._last_spin_at = monotonic()
        if self.is_active and self._is_stall(away := self._last_spin_at - before):
            self.resumed_at = self._last_spin_at
            self.diagnostics.warn(cause := f"{self.get_name()} was frozen for {away:.1f} s")
            self.abort_all(cause)

    def _is_stall(self, away: float) -> bool:
        return away > STALL_TIMEOUT and away > self.settings[SafetyParams].patience

    def _publish_diagnostics(self) -> None:
        self.diagnostics.publish(self.header(""), self.inputs, is_active=self.is_active)

    def _entities(self) -> list[tuple[Any, Callable[[Any], Any]]]:
        kinds = [
            (self.timers, self.destroy_timer),
            ([each for each in self.subscriptions if each.msg_type is not Clock], self.destroy_subscription),
            (self.publishers, self.destroy_publisher),
            (self.services, self.destroy_service),
            (self.clients, self.destroy_client),
            # Actions only: the other waitables belong to publishers and subscriptions, and go with them.
            (
                [each for each in self.waitables if isinstance(each, ActionServer | ActionClient)],
                lambda action: action.destroy(),
            ),
        ]
        return [(entity, destroy) for entities, destroy in kinds for entity in entities]
