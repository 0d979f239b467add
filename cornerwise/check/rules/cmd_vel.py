"""Commands that do not reach the base, and nodes that compete for it."""

from collections.abc import Iterator

from cornerwise.check.snapshot import MAX_LISTED_TOPICS, TWIST_TYPES, Finding, GraphSnapshot, listed
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.names import CONTROLLER_SERVER, NAVIGATOR, WALL_FOLLOW_SERVER

# Each holds a publisher all the time, and publishes only while it drives the robot.
_COOPERATING_NODES = (
    CONTROLLER_SERVER,
    WALL_FOLLOW_SERVER,
    NAVIGATOR,
    "behavior_server",
    "velocity_smoother",
    "collision_monitor",
    "docking_server",
    "following_server",
)
_TYPE_FIX = "set enable_stamped_cmd_vel on every node: true if the base takes TwistStamped, and false for Twist"


def find(snapshot: GraphSnapshot) -> Iterator[Finding]:
    yield from _without_subscriber(snapshot)
    yield from _wrong_types(snapshot)
    yield from _competing_publishers(snapshot)


def _outputs(snapshot: GraphSnapshot) -> list[str]:
    """Where our nodes send commands, or will."""
    topics = [
        topic
        for topic in snapshot.velocity_topics
        if any(end.node in snapshot.our_nodes for end in snapshot.publishers.get(topic, ()))
    ]
    return topics or [snapshot.resolve("cmd_vel")]


def _without_subscriber(snapshot: GraphSnapshot) -> Iterator[Finding]:
    base = snapshot.resolve("cmd_vel")
    watchdog = snapshot.resolve(NAVIGATOR)  # it subscribes, but does not drive the base
    for topic in sorted({*_outputs(snapshot), *([base] if snapshot.publishers.get(base) else [])}):
        if all(end.node == watchdog for end in snapshot.subscribers.get(topic, ())):
            taken = {
                name for name, ends in snapshot.subscribers.items() if any(end.type in TWIST_TYPES for end in ends)
            }
            others = taken - {topic}
            hint = f" (velocities are taken on {', '.join(sorted(others)[:MAX_LISTED_TOPICS])})" if others else ""
            yield Finding(
                f"nothing listens to {topic}", f"start the base's driver, or remap cmd_vel to its topic{hint}"
            )


def _wrong_types(snapshot: GraphSnapshot) -> Iterator[Finding]:
    is_stamped = snapshot.settings[FrameAndTopicParams].enable_stamped_cmd_vel
    for topic in snapshot.velocity_topics:
        senders = {(end.node, end.type) for end in snapshot.publishers.get(topic, ())}
        if topic == snapshot.resolve("cmd_vel") and not (senders or snapshot.our_nodes):
            senders = {("cornerwise", "geometry_msgs/msg/TwistStamped" if is_stamped else "geometry_msgs/msg/Twist")}
        subscribers = snapshot.subscribers.get(topic, ())
        for kind in sorted({kind for _, kind in senders}):
            matching = {end.node for end in subscribers if end.type == kind}  # a node may take both types
            if mismatched := [end for end in subscribers if end.node not in matching]:
                names = ", ".join(sorted(node for node, sent in senders if sent == kind))
                sent = kind.rpartition("/")[2]
                taken = mismatched[0].type.rpartition("/")[2]
                yield Finding(f"{topic} is a {sent} from {names}, but {listed(mismatched)} takes a {taken}", _TYPE_FIX)


def _competing_publishers(snapshot: GraphSnapshot) -> Iterator[Finding]:
    known = {snapshot.resolve(name) for name in _COOPERATING_NODES}
    relays = {end.node for ends in snapshot.subscribers.values() for end in ends if end.type in TWIST_TYPES}
    for topic in sorted({snapshot.resolve("cmd_vel"), *_outputs(snapshot)}):
        senders = {end.node for end in snapshot.publishers.get(topic, ())}
        # A multiplexer does not compete if it is the only publisher.
        if len(senders) > 1 or not senders <= relays:
            for node in sorted(senders - known):
                yield Finding(
                    f"{node} also publishes on {topic}, so it can fight cornerwise for the base",
                    "stop it, or give each its own topic and join them with a multiplexer such as twist_mux",
                )
