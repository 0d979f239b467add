"""A node's time: cheap to keep under a fast `/clock`, and watched for pauses and jumps."""

import math
import time

from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from cornerwise_core.ros.node.rclpy_internals import PolledSubscription, poll_clock
from cornerwise_core.safety.timing import RateMonitor

STEADY = Clock(clock_type=ClockType.STEADY_TIME)
_MIN_READ_PERIOD = 0.01  # s; `/clock` is read no more often than this
_PAUSE_GRACE = 0.15  # s of wall time by which a tick is overdue
_MIN_BACKWARD_JUMP = 0.1  # s; a smaller step back is ignored


class NodeClock:
    """`/clock` is read when the time is asked for. It wakes the node only while a timer runs on it."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._clock = node.get_clock()
        self._polled: PolledSubscription | None = None
        self._ticks = RateMonitor()
        self._latest = 0.0
        self._heard_at = -math.inf
        self._throttle = node.create_timer(_MIN_READ_PERIOD, self._read_throttled, clock=STEADY, autostart=False)
        self.take_over_subscription()

    def take_over_subscription(self) -> None:
        """Take over rclpy's subscription, which comes and goes with `use_sim_time`."""
        self._polled = poll_clock(
            self._node, self._on_tick, lambda: self._throttle.is_canceled() and self.has_active_timer()
        )

    def now(self) -> float:
        if self._polled and self._clock.ros_time_is_active:
            self._polled.drain()
        return self._clock.now().nanoseconds * 1e-9

    def backward_jump(self) -> float:
        """How far the clock has gone back since the last call, or 0."""
        before = self._latest
        self._latest = self.now()
        if self._latest != before:
            self._ticks.tick(time.monotonic())
        return before - self._latest if before - self._latest > _MIN_BACKWARD_JUMP else 0.0

    @property
    def stop_reason(self) -> str:
        """Why time stands still, as of the last `backward_jump`; empty if it does not."""
        if not self._latest:
            return "use_sim_time is true, but nothing has come on /clock"
        if self._clock.ros_time_is_active and self._ticks.is_overdue(time.monotonic(), _PAUSE_GRACE):
            return "/clock has stopped; is the simulator paused?"
        return ""

    def has_active_timer(self) -> bool:
        """Whether a timer is running on it."""
        return any(timer.clock is self._clock and not timer.is_canceled() for timer in self._node.timers)

    def _on_tick(self) -> None:
        """A fast `/clock` is read by a timer for a while, instead of waking the node for every tick."""
        before = self._heard_at
        self._heard_at = time.monotonic()
        if self._heard_at - before < _MIN_READ_PERIOD and self._throttle.is_canceled() and self.has_active_timer():
            self._throttle.reset()

    def _read_throttled(self) -> None:
        if not (self._polled and self.has_active_timer() and self._polled.drain()):
            self._throttle.cancel()
