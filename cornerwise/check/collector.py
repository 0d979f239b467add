"""Collects snapshots of the graph. It only subscribes, and asks nodes for their parameters and state."""

import time
from collections import defaultdict, deque
from collections.abc import Callable
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.event_handler import SubscriptionEventCallbacks
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock
from tf2_msgs.msg import TFMessage

from cornerwise.check import inputs
from cornerwise.check.node_queries import NodeQueries
from cornerwise.check.snapshot import Arrival, Endpoint, GraphSnapshot, needs_map, resolve
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import InputError
from cornerwise_core.ros.messages import convert, qos
from cornerwise_core.spatial.transforms import TransformError

_ANY_QOS = QoSProfile(depth=50, reliability=ReliabilityPolicy.BEST_EFFORT)  # compatible with every publisher
_MAX_ARRIVALS = 100  # kept for each topic and each transform


class GraphCollector:
    def __init__(self, node: Node, settings: Settings) -> None:
        self._node = node
        self._settings = settings
        self._queries = NodeQueries(node)
        self._resolve = partial(resolve, node.get_namespace())
        self._subscribed: set[str] = set()
        self._arrivals: defaultdict[str, deque[Arrival]] = defaultdict(lambda: deque(maxlen=_MAX_ARRIVALS))
        self._links: defaultdict[tuple[str, str], deque[Arrival]] = defaultdict(lambda: deque(maxlen=_MAX_ARRIVALS))
        self._broken: dict[tuple[str, str], str] = {}
        self._diagnostics: dict[str, Any] = {}
        self._sim_time: float | None = None
        self._subscribe("/clock", Clock, self._on_clock, qos.SENSOR)
        self._subscribe("tf", TFMessage, partial(self._on_transforms, static=False), _ANY_QOS)
        self._subscribe("tf_static", TFMessage, partial(self._on_transforms, static=True), _ANY_QOS, qos.STATIC_TF)
        self._subscribe("diagnostics", DiagnosticArray, self._on_diagnostics, _ANY_QOS)

    def snapshot(self) -> GraphSnapshot:
        """What is known so far. It also subscribes to new topics and queries new nodes, for the next snapshot."""
        node = self._node
        namespace = self._node.get_namespace()
        nodes = [name for name in node.get_fully_qualified_node_names() if name != node.get_fully_qualified_name()]
        self._queries.ask([name for name in nodes if name.startswith(self._resolve(""))])
        settings = self._settings.over(self._queries.parameters)
        needed = inputs.needed(settings, self._resolve, with_map=needs_map(namespace, nodes))
        for each in needed:
            profiles = (qos.SENSOR, qos.LATCHED) if each.is_latched else (qos.SENSOR,)
            self._subscribe(each.topic, each.kind, partial(self._on_message, each.topic), *profiles)
        topics = [topic for topic, _ in node.get_topic_names_and_types()]
        return GraphSnapshot(
            namespace=namespace,
            settings=settings,
            inputs=needed,
            nodes=sorted(nodes),
            publishers={topic: self._others(node.get_publishers_info_by_topic(topic)) for topic in topics},
            subscribers={topic: self._others(node.get_subscriptions_info_by_topic(topic)) for topic in topics},
            use_sim_time=dict(self._queries.use_sim_time),
            states=dict(self._queries.states),
            arrivals={topic: list(arrivals) for topic, arrivals in self._arrivals.items()},
            links={link: list(arrivals) for link, arrivals in self._links.items()},
            broken_links=dict(self._broken),
            diagnostics=dict(self._diagnostics),
            now=time.time(),
        )

    def _subscribe(self, topic: str, kind: type, receive: Callable[[Any], None], *profiles: QoSProfile) -> None:
        if topic in self._subscribed:
            return
        self._subscribed.add(topic)
        try:
            self._node.resolve_topic_name(topic)
        except RuntimeError:
            raise InputError(
                f"the parameters name the topic '{topic}'; expected a ROS name such as front/scan"
            ) from None
        for profile in profiles:
            quiet = SubscriptionEventCallbacks(use_default_callbacks=False)  # mismatches are findings, not logs
            self._node.create_subscription(
                kind, topic, lambda message: receive(message), profile, event_callbacks=quiet
            )

    def _others(self, infos: list[Any]) -> list[Endpoint]:
        return [
            Endpoint(resolve(info.node_namespace, info.node_name), info.topic_type, info.qos_profile)
            for info in infos
            if not info.node_name.startswith("cornerwise_check_")
        ]

    def _arrival(self, header: Any) -> Arrival:
        return Arrival(convert.seconds(header.stamp), time.time(), self._sim_time, header.frame_id.lstrip("/"))

    def _on_clock(self, message: Clock) -> None:
        if (now := convert.seconds(message.clock)) != self._sim_time:  # a paused simulator may repeat itself
            self._sim_time = now
            self._arrivals["/clock"].append(Arrival(now, time.time(), now))

    def _on_message(self, topic: str, message: Any) -> None:
        self._arrivals[topic].append(self._arrival(message.header))

    def _on_transforms(self, message: TFMessage, *, static: bool) -> None:
        for stamped in message.transforms:
            arrival = self._arrival(stamped.header)
            link = arrival.frame, stamped.child_frame_id.lstrip("/")
            arrivals = self._links[link]  # a static link gets an entry with no arrivals
            if not static:
                arrivals.append(arrival)
            try:
                convert.to_transform(stamped.transform.translation, stamped.transform.rotation)
            except TransformError as error:
                self._broken[link] = str(error)

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        self._diagnostics |= {status.name: status for status in message.status}
