"""Collects snapshots until the graph is healthy, or the time is up."""

from time import monotonic

from cornerwise.check.collector import GraphCollector
from cornerwise.check.rules import clocks, cmd_vel, frames, nodes, qos, topics
from cornerwise.check.snapshot import Finding, GraphSnapshot
from cornerwise.client.node import ClientNode
from cornerwise_core.config.params import Settings

SETTLE_TIME = 3.0  # s for which a graph must be healthy and unchanged, since discovery is slow
_SNAPSHOT_PERIOD = 0.5  # s


def run_checks(client: ClientNode, settings: Settings, seconds: float) -> tuple[GraphSnapshot, list[Finding]]:
    collector = GraphCollector(client.node, settings)
    deadline = monotonic() + seconds
    fingerprint = None
    steady_since = monotonic()
    while True:
        client.spin(_SNAPSHOT_PERIOD)
        snapshot = collector.snapshot()
        before = fingerprint
        findings = diagnose(snapshot)
        fingerprint = _fingerprint(snapshot)
        if findings or fingerprint != before:
            steady_since = monotonic()
        if monotonic() > min(deadline, steady_since + SETTLE_TIME):
            return snapshot, findings


def diagnose(snapshot: GraphSnapshot) -> list[Finding]:
    if not (snapshot.nodes or any(snapshot.publishers.values())):
        return [Finding("no ROS node can be seen", "start the robot; compare ROS_DOMAIN_ID and the discovery settings")]
    rules = (topics, qos, cmd_vel, frames, clocks, nodes)
    return list(dict.fromkeys(finding for rule in rules for finding in rule.find(snapshot)))


def _fingerprint(snapshot: GraphSnapshot) -> object:
    ends = sum(map(len, [*snapshot.publishers.values(), *snapshot.subscribers.values()]))
    return snapshot.nodes, ends, len(snapshot.use_sim_time), len(snapshot.links)
