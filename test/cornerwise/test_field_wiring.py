"""Nodes that are started with the wrong clock or message type, or before their map is whole."""

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import TwistStamped
from nav2_msgs.action import ComputePathToPose, FollowPath
from nav_msgs.msg import OccupancyGrid, Path

from cornerwise_core.ros.messages import convert, qos
from support.client import pose
from support.graph import graph
from support.worlds import box, wall_map, write_scenario


def short_path():
    path = Path(poses=[pose(1, 2), pose(2, 2)])
    path.header.frame_id = "map"
    return path


def test_mixed_clocks_and_a_base_that_wants_another_type_are_named(tmp_path):
    parameters = {"scenario": str(write_scenario(tmp_path)), "autostart": True}  # the simulator keeps its own time
    with graph(tmp_path, ["simulator", "controller_server"], parameters) as (client, _):
        client.listen(TwistStamped, "cmd_vel")
        said = client.listen(DiagnosticArray, "diagnostics")
        client.wait(lambda: any("set enable_stamped_cmd_vel to true" in each.status[0].message for each in said))
        result = client.outcome(client.send(FollowPath, "follow_path", path=short_path()))[1]
        assert result.error_code == 102
        assert "use_sim_time" in result.error_msg


def test_no_clock_and_a_map_that_grows(tmp_path):
    parameters = {"use_sim_time": True, "autostart": True}
    with graph(tmp_path, ["controller_server", "planner_server"], parameters) as (client, _):
        result = client.outcome(client.send(FollowPath, "follow_path", path=short_path()))[1]
        assert (result.error_code, "nothing has come on /clock" in result.error_msg) == (102, True)

        def code():
            ends = {"start": pose(1, 1), "goal": pose(7, 1), "use_start": True}
            return client.outcome(client.send(ComputePathToPose, "compute_path_to_pose", **ends))[1].error_code

        maps = client.publisher(OccupancyGrid, "map", qos.LATCHED)
        for length, expected in ((4, 204), (8, 0)):
            prior = wall_map(box(0, 0, length, 2))
            maps.publish(convert.grid_message(pose(0, 0).header, prior.grid, prior.cells))
            client.wait(lambda: code() == expected)  # noqa: B023
