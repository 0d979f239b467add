"""Starts real node processes on a DDS domain of their own."""

import contextlib

from cornerwise.graph import NODES
from cornerwise.in_process import warm_up
from cornerwise.over_ros.isolation import private_domain
from cornerwise.over_ros.processes import Processes
from cornerwise_core.params import Settings
from support.client import Client


@contextlib.contextmanager
def graph(folder, names, parameters):
    """Yields a client, and the processes. With `autostart` it first waits until every node is active."""
    # Or each node would compile the same kernels.
    warm_up(Settings(overrides={"sensors": parameters.get("sensors", "laser")}))
    nodes = [node for node in NODES if node.name in names]
    with private_domain(), Processes(nodes, parameters, folder) as processes, Client() as client:
        try:
            for node in nodes:
                client.wait_for_state(node.name, "active" if parameters.get("autostart") else "unconfigured")
            yield client, processes
        finally:
            for node in nodes:
                print(f"--- {node.name}\n{processes.log(node.name)}")
