"""What was seen of the graph. Plain data: all names of nodes and topics are absolute."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from cornerwise.graph import GOVERNOR, STACK
from cornerwise_core.config.params import Settings
from cornerwise_core.names import PLANNER_SERVER

OUR_NODES = frozenset(node.name for node in (*STACK, GOVERNOR))
TWIST_TYPES = frozenset({"geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped"})
TIMEOUT_MARGIN = 2.0  # s beyond a stream's own tolerance; a shorter gap may be a delay in the collector
MAX_LISTED_TOPICS = 4  # in a hint


class Finding(NamedTuple):
    problem: str
    fix: str


class Input(NamedTuple):
    """A topic that the nodes need."""

    topic: str
    kind: Any  # the message's class
    remedy: str  # if nothing publishes it
    is_latched: bool = False

    @property
    def type(self) -> str:
        return f"{self.kind.__module__.partition('.')[0]}/msg/{self.kind.__name__}"

    @property
    def is_stream(self) -> bool:
        """Whether it must keep coming, and be fresh."""
        return self.is_mounted or self.kind.__name__ == "Odometry"

    @property
    def is_mounted(self) -> bool:
        """Whether tf must place its frame on the robot."""
        return self.kind.__name__ in ("LaserScan", "Range", "Image", "PointCloud2")


class Endpoint(NamedTuple):
    node: str
    type: str
    qos: Any


class Arrival(NamedTuple):
    stamp: float
    wall: float  # the two clocks as it arrived
    simulated: float | None
    frame: str = ""


@dataclass(frozen=True)
class GraphSnapshot:
    namespace: str
    settings: Settings
    inputs: Sequence[Input]
    nodes: Sequence[str]  # a name stands twice if two nodes have it
    publishers: Mapping[str, Sequence[Endpoint]]  # by topic
    subscribers: Mapping[str, Sequence[Endpoint]]
    use_sim_time: Mapping[str, bool]  # by node, for those that answered
    states: Mapping[str, str | None]  # by lifecycle node; None if it did not answer
    arrivals: Mapping[str, Sequence[Arrival]]  # by topic; the latest few
    links: Mapping[tuple[str, str], Sequence[Arrival]]  # by (parent, child); empty for a static one
    broken_links: Mapping[tuple[str, str], str]
    diagnostics: Mapping[str, Any]  # the latest DiagnosticStatus of each name
    now: float  # on the wall clock

    def resolve(self, name: str) -> str:
        return resolve(self.namespace, name)

    @property
    def our_nodes(self) -> set[str]:
        return {self.resolve(name) for name in OUR_NODES} & set(self.nodes)

    @property
    def velocity_topics(self) -> list[str]:
        """The base's, and those that lead to it."""
        named = self.resolve("cmd_vel")
        return sorted(
            topic
            for topic in {named, *self.publishers, *self.subscribers}
            if topic.startswith(named)
            or any(end.type in TWIST_TYPES and end.node in self.our_nodes for end in self.publishers.get(topic, ()))
        )

    @property
    def needs_map(self) -> bool:
        return needs_map(self.namespace, self.nodes)


def needs_map(namespace: str, nodes: Sequence[str]) -> bool:
    """False if our nodes run without the planner, as they do for wall following."""
    running = {name for name in OUR_NODES if resolve(namespace, name) in nodes}
    return not running or PLANNER_SERVER in running


def resolve(namespace: str, name: str) -> str:
    return name if name.startswith("/") else f"{namespace.rstrip('/')}/{name}"


def listed(endpoints: Sequence[Endpoint]) -> str:
    return ", ".join(sorted({end.node for end in endpoints}))
