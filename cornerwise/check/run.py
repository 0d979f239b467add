"""Listens until the graph is healthy, or the time is up."""

from time import monotonic

from cornerwise.check.collector import GraphCollector
from cornerwise.check.rules import clocks, cmd_vel, frames, nodes, qos, topics
from cornerwise.check.snapshot import Finding, GraphSnapshot
from cornerwise.client.node import ClientNode
from cornerwise_core.config.params import Settings

STEADY = 3.0  # s for which a graph must be healthy and unchanged, since discovery takes its time
_PERIOD = 0.5  # s


def run_checks(client: ClientNode, settings: Settings, seconds: float) -> tuple[GraphSnapshot, list[Finding]]:
    collector = GraphCollector(client.node, settings)
    deadline = monotonic() + seconds
    shape = None
    steady_since = monotonic()
    while True:
        client.spin(_PERIOD)
        snapshot = collector.snapshot()
        before = shape
        findings = diagnose(snapshot)
        shape = _shape(snapshot)
        if findings or shape != before:
            steady_since = monotonic()
        if monotonic() > min(deadline, steady_since + STEADY):
            return snapshot, findings


def diagnose(snapshot: GraphSnapshot) -> list[Finding]:
    if not (snapshot.nodes or any(snapshot.publishers.values())):
        return [Finding("no ROS node can be seen", "start the robot; compare ROS_DOMAIN_ID and the discovery settings")]
    kinds = (topics, qos, cmd_vel, frames, clocks, nodes)
    return list(dict.fromkeys(finding for kind in kinds for finding in kind.find(snapshot)))


def _shape(snapshot: GraphSnapshot) -> object:
    ends = sum(map(len, [*snapshot.publishers.values(), *snapshot.subscribers.values()]))
    return snapshot.nodes, ends, len(snapshot.use_sim_time), len(snapshot.links)
