"""Nodes that have just started: with the wrong clock, type or topic, or before their inputs have come."""

import signal

import pytest
from action_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist, TwistStamped
from nav2_msgs.action import ComputePathToPose, FollowPath
from nav_msgs.msg import OccupancyGrid, Path

from cornerwise_core.ros.messages import convert, qos
from support.client import pose
from support.graph import IMPATIENT, graph
from support.rig import rig as make_rig
from support.worlds import box, wall_map, write_scenario


def short_path():
    path = Path(poses=[pose(1, 2), pose(2, 2)])
    path.header.frame_id = "map"
    return path


def test_mixed_clocks_and_a_base_that_wants_another_type_are_named(tmp_path):
    parameters = {"scenario": str(write_scenario(tmp_path)), "autostart": True}  # the simulator keeps its own time
    parameters["safety.startup_timeout"] = 0
    with graph(tmp_path, ["simulator", "controller_server"], parameters, timing=IMPATIENT) as (client, _):
        client.listen(TwistStamped, "cmd_vel")
        said = client.listen(DiagnosticArray, "diagnostics")
        client.wait(lambda: any("set enable_stamped_cmd_vel to true" in each.status[0].message for each in said))
        result = client.outcome(client.send(FollowPath, "follow_path", path=short_path()))[1]
        assert result.error_code == 102
        assert "use_sim_time" in result.error_msg


def test_no_clock_and_a_map_that_grows(tmp_path):
    parameters = {"use_sim_time": True, "autostart": True, "safety.startup_timeout": 0}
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


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    """A strict graph whose tracker reads the wrong topic, and how a goal ended that was sent before any input came."""
    deaf = {"people_tracker": {"scan": "nowhere"}}
    with make_rig(tmp_path_factory.mktemp("fresh"), parameters={"blind_spots.strict": True}, remappings=deaf) as rig:
        rig.cut("scan")
        handle = rig.go(1.4, 1.5)
        rig.filters.clear()
        yield rig, rig.client.outcome(handle)


def test_a_goal_that_is_sent_the_moment_the_nodes_are_active_succeeds(fresh):
    rig, (status, result) = fresh
    assert (status, result.error_msg) == (GoalStatus.STATUS_SUCCEEDED, "")
    rig.client.wait(lambda: rig.place.x > 1.15)


def test_a_tracker_that_is_active_but_delivers_nothing_counts_as_lost(fresh):
    rig, _ = fresh
    rig.client.wait(lambda: rig.has_said("controller_server", "people_tracker has sent no tracks"))
    handle = rig.set_off(speed=0.1)
    assert rig.top_speed_over(0.2) == pytest.approx(0.2, abs=0.011)
    handle.cancel_goal_async()
    assert rig.client.outcome(handle)[0] == GoalStatus.STATUS_CANCELED
    rig.wait_until_stopped()


def test_in_strict_mode_the_wall_follower_stops_when_the_layer_dies(fresh):
    rig, _ = fresh
    handle = rig.follow_wall()
    rig.signal("blind_spot_layer", signal.SIGKILL)
    rig.wait_to_hear("wall_follow_server", "waiting at rest: blind_spot_layer has stopped sending")
    rig.wait_until_stopped()
    since = len(rig.commands)
    rig.wait_to_hear("wall_follow_server", "which blind_spots.strict needs")
    handle.cancel_goal_async()
    assert rig.client.outcome(handle)[0] == GoalStatus.STATUS_CANCELED
    assert all(command == Twist() for _, command in rig.commands[since:])
