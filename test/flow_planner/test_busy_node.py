"""`planner_server` with more to do than it can do at once."""

import pytest
from nav2_msgs.action import ComputePathThroughPoses, ComputePathToPose
from nav2_msgs.srv import ClearEntireCostmap
from nav_msgs.msg import OccupancyGrid

from cornerwise_core.ros.messages import convert, qos
from support.client import pose
from support.graph import graph
from support.worlds import box, wall_map

ACROSS = {"start": pose(1, 1), "goal": pose(99, 99), "use_start": True}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with graph(tmp_path_factory.mktemp("busy"), ["planner_server"], {"autostart": True}) as (client, _):
        prior = wall_map([*box(0, 0, 100, 100), [50, 0, 50, 90]])
        message = convert.grid_message(pose(0, 0).header, prior.grid, prior.cells)
        client.publisher(OccupancyGrid, "map", qos.LATCHED).publish(message)
        yield client


def test_it_answers_while_earlier_goals_are_still_being_planned(client):
    clear = ClearEntireCostmap, "global_costmap/clear_entirely_global_costmap"
    client.connect(*clear)
    endings = [client.send(ComputePathToPose, "compute_path_to_pose", **ACROSS).get_result_async() for _ in range(4)]
    client.call(*clear)
    assert not endings[-2].done()
    assert all(client.answer(ending).result.path.poses for ending in endings)


def test_too_many_goals_are_refused(client):
    fields = {"start": pose(1, 1), "goals": [pose(2, 2)] * 2001, "use_start": True}
    result = client.outcome(client.send(ComputePathThroughPoses, "compute_path_through_poses", **fields))[1]
    assert (result.error_code, "limit of 2,000" in result.error_msg) == (308, True)
