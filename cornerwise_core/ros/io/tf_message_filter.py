"""Holds sensor messages until their transforms have come, as tf2's MessageFilter does."""

from collections import defaultdict, deque
from collections.abc import Callable
from typing import Any

from cornerwise_core.ros.io.subscribe import dropping_bad_messages, subscribe
from cornerwise_core.ros.io.tf_listener import TfListener
from cornerwise_core.ros.messages import qos
from cornerwise_core.ros.messages.convert import seconds
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.safety.timing import RateMonitor
from cornerwise_core.spatial.transforms import Transform, TransformError

_MAX_WAIT = 0.6  # s that a message waits for its transform, which is longer than a usable one is ever late
_MAX_QUEUE = 100  # messages from each frame, in case their stamps stand still
_WARN_AFTER = 1.0  # s by which a sensor is overdue


class TfMessageFilter:
    """`deliver` gets each message with its frame's pose in odometry at its stamp. An older pose would smear walls."""

    def __init__(
        self,
        node: ManagedNode,
        frames: TfListener,
        kind: type,
        topic: str,
        deliver: Callable[[Any, Transform], None],
        *,
        qos_profile: Any = qos.SENSOR,
        event_driven: bool = False,
    ) -> None:
        self._node = node
        self._frames = frames
        self._topic = topic
        self._deliver = deliver
        self._queues: defaultdict[str, deque[Any]] = defaultdict(lambda: deque(maxlen=_MAX_QUEUE))
        self._rates: defaultdict[str, RateMonitor] = defaultdict(RateMonitor)  # of usable messages, from each frame
        subscribe(node, kind, topic, qos_profile, self._add, event_driven=event_driven)
        node.on_time_jump.append(self._queues.clear)
        node.add_periodic_task(_WARN_AFTER, self._warn_if_stale)

    @property
    def silence_reason(self) -> str:
        """Empty once any message has been delivered."""
        return "" if self._rates else f"nothing usable has come on {self._topic}"

    def _warn_if_stale(self) -> None:
        if not self._node.startup_grace_over:
            return
        if self.silence_reason:
            self._node.diagnostics.warn(self.silence_reason)
        now = self._node.now()
        for frame, rate in self._rates.items():
            if rate.is_overdue(now, _WARN_AFTER):
                cause = f"nothing usable has come on {self._topic} from '{frame}' (last {rate.describe(now)})"
                self._node.diagnostics.warn(cause)

    def _add(self, message: Any) -> None:
        if self._node.is_active:
            self._queues[message.header.frame_id.lstrip("/")].append(message)
            self._flush()

    def _flush(self) -> None:
        for frame, queue in self._queues.items():
            if (placed := self._take_newest(frame, queue)) and self._node.is_active:
                with dropping_bad_messages(self._node, self._topic):
                    self._deliver(*placed)
                    self._rates[frame].tick(self._node.now(), seconds(placed[0].header.stamp))
        if any(self._queues.values()):
            self._frames.pending_callbacks.add(self._flush)
        else:
            self._frames.pending_callbacks.discard(self._flush)

    def _take_newest(self, frame: str, queue: deque[Any]) -> tuple[Any, Transform] | None:
        """Only the newest message that can be placed is worth the time. Those that waited too long are dropped."""
        failure = None
        for index in reversed(range(len(queue))):
            message = queue[index]
            try:
                sensor = self._frames.lookup(self._node.names.odom_frame, frame, seconds(message.header.stamp))
            except TransformError as error:
                failure = failure or error
            else:
                for _ in range(index + 1):
                    queue.popleft()
                return message, sensor
        while len(queue) == _MAX_QUEUE or _time_span(queue) > _MAX_WAIT:
            queue.popleft()
            self._node.diagnostics.warn(f"messages on {self._topic} cannot be placed: {failure}")
        return None


def _time_span(queue: deque[Any]) -> float:
    return abs(seconds(queue[-1].header.stamp) - seconds(queue[0].header.stamp)) if queue else 0.0
