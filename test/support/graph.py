"""Starts real node processes on a DDS domain of their own."""

import contextlib
from dataclasses import replace

from cornerwise.graph import NODES
from cornerwise.runner.in_process import warm_up
from cornerwise.runner.ros.isolation import private_domain
from cornerwise.runner.ros.processes import Processes
from cornerwise_core.config.params import Settings
from support import logs
from support.client import Client

_SERVERS = ("planner_server", "controller_server", "wall_follow_server")


def inputs(names):
    """What these nodes need from the simulator before a goal can work. The clock and `tf` are announced sooner."""
    return {name: ("odom", "scan") for name in names if name in _SERVERS}


def specs(names, remappings=None):
    """`remappings` adds to those of each node by name, or of all under "*"."""
    extra = remappings or {}
    return [
        replace(node, remappings={**node.remappings, **extra.get("*", {}), **extra.get(node.name, {})})
        for node in NODES
        if node.name in names
    ]


def restart(processes, name):
    with logs.naming_kernels():
        processes.start(*specs([name]))


@contextlib.contextmanager
def started(folder, nodes, parameters):
    """The processes, whose logs are shown with any test that fails. None may wait for a kernel once configured."""
    # Or each node would compile the same kernels.
    warm_up(Settings(overrides={"sensors": parameters.get("sensors", "laser")}))
    with contextlib.ExitStack() as stack:
        with logs.naming_kernels():
            processes = stack.enter_context(Processes(nodes, parameters, folder))
        with logs.shown_on_failure(processes):
            yield processes
    late = logs.late_kernels(processes)
    assert not late, f"not warmed: {late}"


@contextlib.contextmanager
def graph(folder, names, parameters, remappings=None):
    """Yields a client, and the processes. With `autostart` it first waits until the nodes are ready for a goal."""
    nodes = specs(names, remappings)
    with private_domain(), started(folder, nodes, parameters) as processes, Client() as client:
        for node in nodes:
            client.wait_for_state(node.name, "active" if parameters.get("autostart") else "unconfigured")
        if parameters.get("autostart") and "simulator" in names and not remappings:
            client.wait_until_fed(inputs(names))
        yield client, processes
