"""Publishers and subscribers whose QoS settings are not compatible."""

from collections.abc import Iterator

from rclpy.duration import Infinite
from rclpy.qos import DurabilityPolicy, QoSCompatibility, QoSProfile, ReliabilityPolicy, qos_check_compatible

from cornerwise.check.snapshot import Endpoint, Finding, GraphSnapshot
from cornerwise_core.ros.messages import qos

# As the graph reports it: a deadline left at its default of 0 would be compared as if it were one.
_RELIABLE = QoSProfile(depth=1, deadline=Infinite, liveliness_lease_duration=Infinite)


def find(snapshot: GraphSnapshot) -> Iterator[Finding]:
    # What our nodes will ask for and offer, so that a mismatch shows before they are started.
    asked = {each.topic: qos.LATCHED if each.is_latched else qos.SENSOR for each in snapshot.inputs}
    asked |= {snapshot.resolve("tf"): _RELIABLE, snapshot.resolve("tf_static"): qos.STATIC_TF}
    offered = {snapshot.resolve("cmd_vel"): _RELIABLE}
    ours = snapshot.our_nodes
    relevant = {"/clock", *asked, *snapshot.velocity_topics}
    for topic in snapshot.publishers:
        publishers = list(snapshot.publishers[topic])
        subscribers = list(snapshot.subscribers[topic])
        if not ours:
            publishers += [Endpoint("cornerwise", "", offered[topic])] if topic in offered else []
            subscribers += [Endpoint("cornerwise", "", asked[topic])] if topic in asked else []
        for publisher in publishers:
            for subscriber in subscribers:
                matters = topic in relevant or {publisher.node, subscriber.node} & ours
                if matters and (finding := _mismatch(topic, publisher, subscriber, {"cornerwise", *ours})):
                    yield finding


def _mismatch(topic: str, publisher: Endpoint, subscriber: Endpoint, fixed: set[str]) -> Finding | None:
    compatibility, reason = qos_check_compatible(publisher.qos, subscriber.qos)
    if compatibility != QoSCompatibility.ERROR:
        return None
    offer = publisher.qos
    request = subscriber.qos
    if (offer.reliability, request.reliability) == (ReliabilityPolicy.BEST_EFFORT, ReliabilityPolicy.RELIABLE):
        weak = "best effort"
        strong = "reliable"
    elif (offer.durability, request.durability) == (DurabilityPolicy.VOLATILE, DurabilityPolicy.TRANSIENT_LOCAL):
        weak = "volatile"
        strong = "transient local"
    else:
        return Finding(
            f"{subscriber.node} cannot hear {publisher.node} on {topic}: {reason.replace('ERROR:', '').strip(' ;')}",
            "give both the same QoS",
        )
    changes = {publisher.node: f"the publisher {strong}", subscriber.node: f"the subscriber {weak}"}
    possible = [change for node, change in changes.items() if node not in fixed] or changes.values()
    return Finding(
        f"{subscriber.node} cannot hear {publisher.node} on {topic}: it asks for {strong} QoS, and is offered {weak}",
        f"make {', or '.join(possible)}",
    )
