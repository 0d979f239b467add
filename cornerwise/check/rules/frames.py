"""Transforms that are missing, contradictory, invalid or no longer sent."""

from collections.abc import Iterator

from cornerwise.check.snapshot import TIMEOUT_MARGIN, Finding, GraphSnapshot, listed
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams

Link = tuple[str, str]  # parent, child

_MAX_LISTED_FRAMES = 20


def find(snapshot: GraphSnapshot) -> Iterator[Finding]:
    tf = snapshot.resolve("tf")
    if not snapshot.links:
        is_outside = tf != "/tf" and snapshot.publishers.get("/tf")
        fix = (
            f"remap /tf to tf and /tf_static to tf_static in {listed(snapshot.publishers['/tf'])}" if is_outside else ""
        )
        yield Finding(f"no transform has come on {tf}", fix or "start the base's driver and robot_state_publisher")
        return
    for (upper, lower), fix in _required_pairs(snapshot).items():
        if _chain(snapshot, upper, lower) is None:
            known = ", ".join(sorted({frame for link in snapshot.links for frame in link})[:_MAX_LISTED_FRAMES])
            yield Finding(f"no transform joins '{upper}' to '{lower}' (frames on {tf}: {known})", fix)
    for link, tolerance in used_links(snapshot).items():
        parents = [parent for parent, child in snapshot.links if child == link[1]]
        arrivals = snapshot.links[link]
        if len(parents) > 1:
            yield Finding(
                f"the frame '{link[1]}' has more than one parent: {', '.join(sorted(parents))}",
                "a frame may have only one; stop a publisher, or attach it to the root of the other's tree",
            )
        if link in snapshot.broken_links:
            yield Finding(f"{describe(link)} is not valid: {snapshot.broken_links[link]}", "correct its publisher")
        if arrivals and snapshot.now - arrivals[-1].wall > tolerance + TIMEOUT_MARGIN:
            yield Finding(
                f"{describe(link)} has stopped coming",
                "see its publisher's log; a transform that never changes belongs on tf_static",
            )


def used_links(snapshot: GraphSnapshot) -> dict[Link, float]:
    """The links that the nodes look up, and the greatest age (s) that each may have."""
    names = snapshot.settings[FrameAndTopicParams]
    links: dict[Link, float] = {}
    for upper, lower in _required_pairs(snapshot):
        is_localisation = (upper, lower) == (names.global_frame.lstrip("/"), names.odom_frame.lstrip("/"))
        tolerance = names.localisation_tolerance if is_localisation else names.transform_tolerance
        links |= dict.fromkeys(_chain(snapshot, upper, lower) or (), tolerance)
    return links


def describe(link: Link) -> str:
    return f"the transform from '{link[0]}' to '{link[1]}'"


def _required_pairs(snapshot: GraphSnapshot) -> dict[tuple[str, str], str]:
    """The pairs of frames that must be joined, and what to do if they are not."""
    names = snapshot.settings[FrameAndTopicParams]
    world = names.global_frame.lstrip("/")
    odom = names.odom_frame.lstrip("/")
    base = names.robot_base_frame.lstrip("/")
    pairs = {}
    if snapshot.needs_map:
        pairs[world, odom] = "start SLAM, or start AMCL and give it an initial pose; or correct global_frame"
    pairs[odom, base] = "have the base's driver publish it, or correct odom_frame and robot_base_frame"
    for needed in snapshot.inputs:
        if needed.is_mounted:
            for arrival in snapshot.arrivals.get(needed.topic, ()):
                fix = f"publish the sensor's mount on tf_static, or correct the frame_id on {needed.topic}"
                pairs.setdefault((base, arrival.frame), fix)
    return pairs


def _chain(snapshot: GraphSnapshot, upper: str, lower: str) -> set[Link] | None:
    """The links between two frames. Any parent will do, since a second parent is a finding of its own."""
    chains: dict[str, set[Link]] = {upper: set()}
    queue = [upper]
    for frame in queue:
        for link in sorted(snapshot.links):
            if frame not in link:
                continue
            for other in set(link) - chains.keys():
                chains[other] = chains[frame] | {link}
                queue.append(other)
    return chains.get(lower)
