"""Inputs that are missing, of the wrong type, silent or too slow."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from cornerwise.check.snapshot import MAX_LISTED_TOPICS, TIMEOUT_MARGIN, Arrival, Finding, GraphSnapshot, Input, listed
from dwv_planner.params import ControllerParams


def find(snapshot: GraphSnapshot) -> Iterator[Finding]:
    timeout = snapshot.settings[ControllerParams].costmap_update_timeout
    for needed in snapshot.inputs:
        topic = needed.topic
        publishers = snapshot.publishers.get(topic, ())
        arrivals = snapshot.arrivals.get(topic, ())
        if not publishers:
            yield Finding(f"nothing publishes {topic}", needed.remedy + _candidates(snapshot, needed))
        elif all(end.type != needed.type for end in publishers):
            yield Finding(
                f"{topic} is a {publishers[0].type} from {listed(publishers)}, but must be a {needed.type}",
                f"remap that publisher, then {needed.remedy}",
            )
        elif not arrivals or (needed.is_stream and snapshot.now - arrivals[-1].wall > timeout + TIMEOUT_MARGIN):
            yield Finding(
                f"{topic} is silent, though {listed(publishers)} offers it",
                "see that node's log: it may be inactive, or cut off from its device",
            )
        elif needed.is_stream and (period := _shortest_period(arrivals)) > timeout:
            yield Finding(
                f"{topic} comes every {period:.1f} s, but the robot stops after {timeout:g} s without it",
                "raise its rate, or costmap_update_timeout",
            )


def _candidates(snapshot: GraphSnapshot, needed: Input) -> str:
    taken = {each.topic for each in snapshot.inputs}
    same_type = [
        topic
        for topic, publishers in snapshot.publishers.items()
        if topic not in taken and any(end.type == needed.type for end in publishers)
    ]
    return f" (of this type there is {', '.join(sorted(same_type)[:MAX_LISTED_TOPICS])})" if same_type else ""


def _shortest_period(arrivals: Sequence[Arrival]) -> float:
    """By the stamps, so that neither lost messages nor a slow simulator count against the sensor."""
    return min((later.stamp - earlier.stamp for earlier, later in pairwise(arrivals)), default=0.0)
