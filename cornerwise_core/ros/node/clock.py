"""A node's time: cheap to keep under a fast `/clock`, and watched for pauses and jumps."""

import math
import time
from collections.abc import Callable

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rosgraph_msgs import msg as rosgraph

from cornerwise_core.ros.node.rclpy_internals import Inbox
from cornerwise_core.safety import Pulse

STEADY = Clock(clock_type=ClockType.STEADY_TIME)
_FINEST = 0.01  # s; `/clock` is read no more often than this
_PAUSE = 0.15  # s of wall time by which a tick is overdue
_JUMP = 0.1  # s


class NodeClock:
    """`/clock` is read when the time is asked for. It wakes the node only while a timer runs on it."""

    def __init__(self, node: Node) -> None:
        self._node, self._clock = node, node.get_clock()
        self._inbox: Inbox | None = None
        self._ticks, self._latest, self._heard_at = Pulse(), 0.0, -math.inf
        self._rest = node.create_timer(_FINEST, self._end_rest, clock=STEADY, autostart=False)
        self.adopt()

    def adopt(self) -> None:
        """Take over rclpy's subscription, which comes and goes with `use_sim_time`."""
        subscription = next((each for each in self._node.subscriptions if each.msg_type is rosgraph.Clock), None)
        if subscription is None:
            self._inbox = None
        elif not isinstance(subscription.callback_group, Inbox):
            subscription.callback = self._resting_if_fast(subscription.callback)
            self._inbox = Inbox(subscription, lambda: self._rest.is_canceled() and self.is_awaited())

    def now(self) -> float:
        if self._inbox and self._clock.ros_time_is_active:
            self._inbox.drain()
        return self._clock.now().nanoseconds * 1e-9

    def rewound_by(self) -> float:
        """How far the clock has gone back since the last call, or 0."""
        before, self._latest = self._latest, self.now()
        if self._latest != before:
            self._ticks.beat(time.monotonic())
        return before - self._latest if before - self._latest > _JUMP else 0.0

    @property
    def stoppage(self) -> str:
        """Why time stands still, as of the last `rewound_by`; empty if it does not."""
        if not self._latest:
            return "use_sim_time is true, but nothing has come on /clock"
        if self._clock.ros_time_is_active and self._ticks.is_late(time.monotonic(), _PAUSE):
            return "/clock has stopped; is the simulator paused?"
        return ""

    def is_awaited(self) -> bool:
        """Whether a timer is running on it."""
        return any(timer.clock is self._clock and not timer.is_canceled() for timer in self._node.timers)

    def _resting_if_fast(self, set_time: Callable[[rosgraph.Clock], None]) -> Callable[[rosgraph.Clock], None]:
        def receive(message: rosgraph.Clock) -> None:
            set_time(message)
            before, self._heard_at = self._heard_at, time.monotonic()
            if self._heard_at - before < _FINEST and self._rest.is_canceled() and self.is_awaited():
                self._rest.reset()

        return receive

    def _end_rest(self) -> None:
        if not (self._inbox and self.is_awaited() and self._inbox.drain()):
            self._rest.cancel()
