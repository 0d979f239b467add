import pytest
from action_msgs.msg import GoalStatus
from nav2_msgs.action import NavigateToPose

from cornerwise.graph import NODES
from support.client import pose
from support.graph import graph
from support.worlds import box, document, write_scenario


@pytest.fixture(scope="module")
def robot(tmp_path_factory):
    """A client of the whole graph. The robot starts at (1, 2) in a room of 6 by 4 m, with a sealed room beside it."""
    folder = tmp_path_factory.mktemp("graph")
    world = write_scenario(folder, document(walls=[*box(0, 0, 8, 4), [6.01, 0, 6.01, 4]]))
    parameters = {"scenario": str(world), "use_sim_time": True, "autostart": True, "navigator.recoveries": 1}
    with graph(folder, [node.name for node in NODES], parameters) as (client, processes):
        # A goal where it stands succeeds once the nodes have found each other.
        for _ in range(30):
            client.spin(1.0)
            if (
                client.outcome(client.send(NavigateToPose, "navigate_to_pose", pose=pose(1, 2)))[0]
                == GoalStatus.STATUS_SUCCEEDED
            ):
                break
        client.processes = processes.running
        yield client
        processes.check()
