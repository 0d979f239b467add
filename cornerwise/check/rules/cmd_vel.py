"""Commands that do not reach the base, and nodes that compete for it."""

from collections.abc import Iterator

from cornerwise.check.snapshot import VELOCITIES, Finding, GraphSnapshot, listed
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams

# Each holds a publisher all the time, and is quiet unless it has the base.
_TAKING_TURNS = (
    "controller_server",
    "wall_follow_server",
    "navigator",
    "behavior_server",
    "velocity_smoother",
    "collision_monitor",
    "docking_server",
    "following_server",
)
_SAME_TYPE = "set enable_stamped_cmd_vel on every node: true if the base takes TwistStamped, and false for Twist"


def find(snapshot: GraphSnapshot) -> Iterator[Finding]:
    yield from _unheard(snapshot)
    yield from _wrong_types(snapshot)
    yield from _other_drivers(snapshot)


def _outputs(snapshot: GraphSnapshot) -> list[str]:
    """Where our nodes send commands, or will."""
    topics = [
        topic
        for topic in snapshot.velocity_topics
        if any(end.node in snapshot.our_nodes for end in snapshot.publishers.get(topic, ()))
    ]
    return topics or [snapshot.resolve("cmd_vel")]


def _unheard(snapshot: GraphSnapshot) -> Iterator[Finding]:
    base, watchdog = snapshot.resolve("cmd_vel"), snapshot.resolve("navigator")  # it listens, but has no wheels
    for topic in sorted({*_outputs(snapshot), *([base] if snapshot.publishers.get(base) else [])}):
        if all(end.node == watchdog for end in snapshot.subscribers.get(topic, ())):
            taken = {name for name, ends in snapshot.subscribers.items() if any(end.type in VELOCITIES for end in ends)}
            others = taken - {topic}
            hint = f" (velocities are taken on {', '.join(sorted(others)[:4])})" if others else ""
            yield Finding(
                f"nothing listens to {topic}", f"start the base's driver, or remap cmd_vel to its topic{hint}"
            )


def _wrong_types(snapshot: GraphSnapshot) -> Iterator[Finding]:
    is_stamped = snapshot.settings[FrameAndTopicParams].enable_stamped_cmd_vel
    for topic in snapshot.velocity_topics:
        senders = {(end.node, end.type) for end in snapshot.publishers.get(topic, ())}
        if topic == snapshot.resolve("cmd_vel") and not (senders or snapshot.our_nodes):
            senders = {("cornerwise", "geometry_msgs/msg/Twist" + "Stamped" * is_stamped)}
        subscribers = snapshot.subscribers.get(topic, ())
        for kind in sorted({kind for _, kind in senders}):
            hearing = {end.node for end in subscribers if end.type == kind}  # a node may take both types
            if deaf := [end for end in subscribers if end.node not in hearing]:
                names = ", ".join(sorted(node for node, sent in senders if sent == kind))
                sent, taken = (each.rpartition("/")[2] for each in (kind, deaf[0].type))
                yield Finding(f"{topic} is a {sent} from {names}, but {listed(deaf)} takes a {taken}", _SAME_TYPE)


def _other_drivers(snapshot: GraphSnapshot) -> Iterator[Finding]:
    known = {snapshot.resolve(name) for name in _TAKING_TURNS}
    relays = {end.node for ends in snapshot.subscribers.values() for end in ends if end.type in VELOCITIES}
    for topic in sorted({snapshot.resolve("cmd_vel"), *_outputs(snapshot)}):
        senders = {end.node for end in snapshot.publishers.get(topic, ())}
        # A multiplexer is no rival while it has the topic to itself.
        if len(senders) > 1 or not senders <= relays:
            for node in sorted(senders - known):
                yield Finding(
                    f"{node} also publishes on {topic}, so it can fight cornerwise for the base",
                    "stop it, or give each its own topic and join them with a multiplexer such as twist_mux",
                )
