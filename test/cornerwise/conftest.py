import pytest

from cornerwise.graph import NODES
from support.graph import graph
from support.worlds import box, document, write_scenario


@pytest.fixture(scope="module")
def robot(tmp_path_factory):
    """A client of the whole graph. The robot starts at (1, 2) in a room of 6 by 4 m, with a sealed room beside it."""
    folder = tmp_path_factory.mktemp("graph")
    world = write_scenario(folder, document(walls=[*box(0, 0, 8, 4), [6.01, 0, 6.01, 4]]))
    parameters = {"scenario": str(world), "use_sim_time": True, "autostart": True, "navigator.recoveries": 1}
    with graph(folder, [node.name for node in NODES], parameters) as (client, processes):
        client.processes = processes.running
        yield client
        processes.check()
