"""Nodes that disagree on the time, and stamps that disagree with the nodes."""

from collections.abc import Iterator, Sequence

from cornerwise.check.rules import frames
from cornerwise.check.snapshot import TIMEOUT_MARGIN, Arrival, Finding, GraphSnapshot, listed
from dwv_planner.params import ControllerParams

_OTHER_CLOCK_AGE = 3600.0  # s; no delay is this long


def find(snapshot: GraphSnapshot) -> Iterator[Finding]:
    use_sim_time = _sim_time_by_node(snapshot)
    ticks = snapshot.arrivals.get("/clock", ())
    simulated = ", ".join(node for node in sorted(use_sim_time) if use_sim_time[node])
    wall = ", ".join(node for node in sorted(use_sim_time) if not use_sim_time[node])
    is_ticking = len(ticks) > 1 and snapshot.now - ticks[-1].wall < TIMEOUT_MARGIN
    sources = snapshot.publishers.get("/clock", ())
    if simulated and wall:
        yield Finding(
            f"use_sim_time is true for {simulated}, but false for {wall}",
            "set it true for all, as /clock is running" if is_ticking else "set it false for all, or start /clock",
        )
    elif simulated and not is_ticking:
        yield Finding(
            f"use_sim_time is true for {simulated}, but /clock is not running",
            "unpause the simulator and bridge its clock; on a real robot, set use_sim_time to false",
        )
    elif len(sources) > 1 and not wall:
        yield Finding(f"/clock has {len(sources)} publishers: {listed(sources)}", "stop all but one")
    else:
        yield from _stamps(snapshot, on_simulated_time=is_ticking and not wall)


def _sim_time_by_node(snapshot: GraphSnapshot) -> dict[str, bool]:
    """use_sim_time of the nodes that navigate. A bridge or a driver is judged by its stamps instead."""
    tf = snapshot.resolve("tf")
    read = (tf, *(each.topic for each in snapshot.inputs))
    readers = {end.node for topic in read for end in snapshot.subscribers.get(topic, ())}
    writers = {end.node for topic in (tf, *snapshot.velocity_topics) for end in snapshot.publishers.get(topic, ())}
    clock_sources = {end.node for end in snapshot.publishers.get("/clock", ())}
    navigating = snapshot.our_nodes | (readers & {*writers, *snapshot.states}) - clock_sources
    return {node: uses for node, uses in snapshot.use_sim_time.items() if node in navigating}


def _stamps(snapshot: GraphSnapshot, *, on_simulated_time: bool) -> Iterator[Finding]:
    timeout = snapshot.settings[ControllerParams].costmap_update_timeout
    streams = [
        (each.topic, snapshot.arrivals.get(each.topic, ()), timeout) for each in snapshot.inputs if each.is_stream
    ]
    streams += [
        (frames.describe(link), snapshot.links[link], limit) for link, limit in frames.used_links(snapshot).items()
    ]
    clock = "/clock" if on_simulated_time else "the wall clock"
    for name, arrivals, tolerance in streams:
        age = _age(arrivals, on_simulated_time)
        if abs(age) <= tolerance:
            continue
        if arrivals[-1].stamp == 0:
            yield Finding(f"{name} has no stamp", "have its publisher stamp it, and see that its clock is running")
        elif abs(age) > _OTHER_CLOCK_AGE:
            yield Finding(
                f"{name} is stamped {arrivals[-1].stamp:.0f} s, which is not the time on {clock}",
                "give its publisher and the nodes the same use_sim_time, or set its computer's clock",
            )
        else:
            yield Finding(
                f"{name} is {abs(age):.1f} s {'behind' if age > 0 else 'ahead of'} {clock}; {tolerance:g} s is allowed",
                "synchronise the computers' clocks, as chrony does" + (", or find what delays it" if age > 0 else ""),
            )


def _age(arrivals: Sequence[Arrival], on_simulated_time: bool) -> float:
    """The smallest age (s) among the latest arrivals, because a busy collector makes some look older."""
    times = [(each.simulated if on_simulated_time else each.wall, each.stamp) for each in arrivals]
    recent = [
        pair for pair, each in zip(times, arrivals, strict=True) if arrivals[-1].wall - each.wall < TIMEOUT_MARGIN
    ]
    return min((now - stamp for now, stamp in recent if now is not None), key=abs, default=0.0)
