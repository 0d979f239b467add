"""Listens until the graph is healthy, or the time is up."""

from time import monotonic

from cornerwise.check.collector import Listener
from cornerwise.check.rules import clocks, cmd_vel, frames, nodes, qos, topics
from cornerwise.check.snapshot import Finding, Survey
from cornerwise.client.node import Visitor
from cornerwise_core.config.params import Settings

STEADY = 3.0  # s for which a graph must be healthy and unchanged, since discovery takes its time
_PERIOD = 0.5  # s


def examine(visitor: Visitor, settings: Settings, seconds: float) -> tuple[Survey, list[Finding]]:
    listener, deadline = Listener(visitor.node, settings), monotonic() + seconds
    shape, steady_since = None, monotonic()
    while True:
        visitor.spin(_PERIOD)
        survey, before = listener.survey(), shape
        findings, shape = diagnose(survey), _shape(survey)
        if findings or shape != before:
            steady_since = monotonic()
        if monotonic() > min(deadline, steady_since + STEADY):
            return survey, findings


def diagnose(survey: Survey) -> list[Finding]:
    if not (survey.nodes or any(survey.publishers.values())):
        return [Finding("no ROS node can be seen", "start the robot; compare ROS_DOMAIN_ID and the discovery settings")]
    kinds = (topics, qos, cmd_vel, frames, clocks, nodes)
    return list(dict.fromkeys(finding for kind in kinds for finding in kind.find(survey)))


def _shape(survey: Survey) -> object:
    ends = sum(map(len, [*survey.publishers.values(), *survey.subscribers.values()]))
    return survey.nodes, ends, len(survey.use_sim_time), len(survey.links)
