"""Our two servers in the stock ones' places, under stand-ins for the rest of Nav2."""

import contextlib
import math

import numpy as np
import pytest
from action_msgs.msg import GoalStatus, GoalStatusArray
from geometry_msgs.msg import PolygonStamped, Twist
from lifecycle_msgs.msg import Transition
from nav2_msgs import srv
from nav2_msgs.action import ComputePathToPose, FollowPath
from nav2_msgs.msg import Costmap
from nav_msgs.msg import OccupancyGrid, Odometry, Path
from rcl_interfaces.srv import GetParameters
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String
from visualization_msgs.msg import MarkerArray

from cornerwise.runner.ros.isolation import private_domain
from support.client import Client, pose
from support.graph import PATIENT, specs, started, wait_until_ready
from support.nav2 import SERVERS, Manager, Navigator
from support.worlds import box, document, write_scenario

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
BIN = (1.5, 3.3)  # not on the map
SIDE_OF_BIN = {"local": (0.43, 1.11), "global": (1.43, 3.11)}  # in each costmap's frame
# As in a stock parameter file.
STOCK = {"progress_checker.plugin": "nav2_controller::SimpleProgressChecker", "planner_plugins": ("GridBased",)}


class Robot:
    def __init__(self, client, name):
        self.client = client
        self.prefix = f"/{name}/"
        self.manager = Manager(client, self.prefix)
        self.navigator = Navigator(client, self.prefix)
        self.truth = client.listen(Odometry, f"{self.prefix}simulator/truth")
        self.commands = client.listen(Twist, f"{self.prefix}cmd_vel")
        self.flows = client.listen(MarkerArray, f"{self.prefix}flow")

    def bring_up(self):
        self.manager.startup()
        self.navigator.load()

    def plan(self, goal):
        return self.client.outcome(
            self.client.send(ComputePathToPose, f"{self.prefix}compute_path_to_pose", goal=goal)
        )[1]

    def is_blocked(self, scope, x, y):
        name = f"{scope}_costmap/get_cost_{scope}_costmap"
        return self.call(srv.GetCost, name, x=float(x), y=float(y)).cost >= 253

    def call(self, kind, name, **fields):
        return self.client.call(kind, self.prefix + name, **fields)

    def first(self, kind, topic, qos, matching=lambda _: True):
        heard = self.client.listen(kind, self.prefix + topic, qos)
        self.client.wait(lambda: heard and matching(heard[-1]))
        return heard[-1]

    def distance_to(self, x, y):
        position = self.truth[-1].pose.pose.position
        return math.hypot(position.x - x, position.y - y)

    def is_moving(self):
        return abs(self.truth[-1].twist.twist.linear.x) > 0.15

    def far_end(self):
        return pose(*max([(1, 2), (5, 2)], key=lambda end: self.distance_to(*end)))

    def comes_to_rest(self):
        self.client.wait(lambda: self.truth[-1].twist.twist == Twist() and self.commands[-1] == Twist())


@pytest.fixture(scope="module")
def robots(tmp_path_factory):
    """Two, each with its own namespace, transforms and clock. Someone stands in a's door until it sets off."""
    walls = [*box(0, 0, 6, 4), [3, 0, 3, 1.6], [3, 2.4, 3, 4]]
    in_the_door = {"radius": 0.3, "trigger": [1.3, 0, 1.3, 4], "path": [[0, 3, 2], [0.5, 3.6, 2], [1.7, 4.5, 3.4]]}
    rooms = {"a": {"walls": walls, "people": [in_the_door]}, "b": {"obstacles": [{"center": list(BIN), "radius": 0.2}]}}
    with contextlib.ExitStack() as stack:
        stack.enter_context(private_domain())
        for name, room in rooms.items():
            folder = tmp_path_factory.mktemp(name)
            world = write_scenario(folder, document(**room))
            remappings = {"*": {"__ns": f"/{name}", "/clock": f"/{name}/clock"}}
            parameters = {"scenario": str(world), "use_sim_time": True, **PATIENT, **STOCK}
            parameters["planner.expected_wait"] = 0.0  # so that a person in the door fails the plan
            stack.enter_context(started(folder, specs(["simulator"], remappings), {**parameters, "autostart": True}))
            (folder := folder / "servers").mkdir()
            stack.enter_context(started(folder, specs(SERVERS, remappings), parameters))
        client = stack.enter_context(Client())
        both = Robot(client, "a"), Robot(client, "b")
        for robot in both:
            wait_until_ready(client, ["simulator"], robot.prefix)
            robot.bring_up()
        client.wait(lambda: all(both[1].is_blocked(scope, *side) for scope, side in SIDE_OF_BIN.items()))
        yield both
        for robot in both:
            robot.manager.wait_for_heartbeats()
        assert [robot.manager.broken for robot in both] == [set(), set()]


def cost_at(message, x, y):
    about = message.metadata
    origin = about.origin.position
    cells = np.reshape(message.data, (about.size_y, about.size_x))
    return cells[int((y - origin.y) / about.resolution), int((x - origin.x) / about.resolution)]


def test_the_selector_panels_parameters(robots):
    def ids(server, name):
        return robots[0].call(GetParameters, f"{server}/get_parameters", names=[name]).values[0].string_array_value

    assert ids("planner_server", "planner_plugins") == ["GridBased", "Flow", "Gradient", "Shortest"]
    assert ids("controller_server", "controller_plugins") == ["FollowPath", "TrackTrajectory", "FollowTarget"]
    assert "general_goal_checker" in ids("controller_server", "goal_checker_plugins")
    assert ids("controller_server", "progress_checker_plugins") == ["progress_checker"]


@pytest.mark.parametrize(("name", "frame", "robot_at"), [("local", "odom", (0, 0)), ("global", "map", (1, 2))])
def test_the_costmaps_and_the_footprint(robots, name, frame, robot_at):
    robot = robots[1]
    (x, y) = robot_at
    raw = robot.first(
        Costmap, f"{name}_costmap/costmap_raw", LATCHED, lambda each: cost_at(each, *SIDE_OF_BIN[name]) >= 253
    )
    assert (raw.header.frame_id, raw.metadata.layer) == (frame, "master")
    assert cost_at(raw, x + 0.5, y) < 128
    assert 254 in raw.data
    shown = robot.first(OccupancyGrid, f"{name}_costmap/costmap", LATCHED, lambda each: max(each.data) == 100)
    assert shown.info.width == raw.metadata.size_x
    assert robot.call(srv.GetCostmap, f"{name}_costmap/get_costmap").map.metadata.size_x == raw.metadata.size_x

    def cost(x, y, **fields):
        return robot.call(srv.GetCost, f"{name}_costmap/get_cost_{name}_costmap", x=float(x), y=float(y), **fields).cost

    assert (cost(x + 0.43, y + 1.11) >= 253, cost(x + 100, y)) == (True, -1)
    assert cost(x + 0.3, y + 0.8) < cost(x + 0.3, y + 0.8, use_footprint=True)

    footprint = robot.first(PolygonStamped, f"{name}_costmap/published_footprint", 1)
    assert footprint.header.frame_id == frame
    assert [math.hypot(each.x - x, each.y - y) for each in footprint.polygon.points] == pytest.approx([0.188] * 16)


def test_is_path_valid(robots):
    robot = robots[1]

    def verdict(*points):
        response = robot.call(srv.IsPathValid, "is_path_valid", path=Path(poses=[pose(*point) for point in points]))
        return response.is_valid, list(response.invalid_pose_indices)

    assert robot.call(srv.IsPathValid, "is_path_valid", path=robot.plan(pose(5, 2)).path).is_valid
    robot.client.wait(lambda: robot.flows)
    assert robot.flows[0].markers[0].points
    assert verdict() == (False, [])
    assert verdict((1, 2), (1.43, 3.05), (3, 2), (30, 2)) == (False, [1, 3])  # the bin, and off the map
    assert verdict((0, 2), (1, 2), (2, 2)) == (True, [])  # a wall that has been left behind


def test_a_replanned_trip_with_a_recovery_moves_only_its_own_robot(robots):
    robot, other = robots
    navigator = robot.navigator
    beyond_the_door = pose(3.5, 2)
    robot.client.wait(lambda: robot.plan(beyond_the_door).error_code)  # once it has seen the person
    assert navigator.navigate(beyond_the_door) == 208

    statuses = robot.client.listen(
        String, f"{robot.prefix}navigation_status", QoSProfile(depth=50, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    )
    robot.client.wait(lambda: statuses)
    assert navigator.navigate(pose(2.3, 2)) == 0
    assert robot.distance_to(2.3, 2) < 0.25
    robot.client.wait(lambda: len(statuses) > 2 and statuses[-1].data == "idle")
    assert statuses[0].data == "idle"
    assert "driving" in [status.data for status in statuses]
    responses = [robot.client.answer(ending) for ending in navigator.replaced]
    # The last may have arrived while its successor was on the way.
    assert {(each.status, each.result.error_code) for each in responses[:-1]} == {(GoalStatus.STATUS_ABORTED, 0)}
    assert max(each.speed for each in navigator.feedback) > 0.4

    robot.client.wait(lambda: not robot.is_blocked("global", 2.9, 2))
    navigator.clear_costmaps()
    assert navigator.navigate(beyond_the_door) == 0
    assert robot.distance_to(3.5, 2) < 0.25
    assert other.distance_to(1, 2) == 0
    assert not other.commands


def test_each_way_of_clearing(robots):
    """Of the bin, which the robot has turned its back on, so that no scan puts it back."""
    robot = robots[1]

    def clear(scope, kind, extent, **fields):
        robot.call(kind, f"{scope}_costmap/clear_{extent}_{scope}_costmap", **fields)
        return not robot.is_blocked(scope, *SIDE_OF_BIN[scope])

    assert robot.navigator.navigate(pose(1, 2, -1.9)) == 0
    for scope in SIDE_OF_BIN:
        assert not clear(scope, srv.ClearCostmapAroundRobot, "around", reset_distance=1.5)
        assert not clear(scope, srv.ClearCostmapExceptRegion, "except", reset_distance=4.0)
        assert not clear(scope, srv.ClearCostmapAroundPose, "around_pose", pose=pose(3, 1), reset_distance=1.0)
    assert clear("local", srv.ClearCostmapAroundPose, "around_pose", pose=pose(*BIN), reset_distance=1.0)
    assert clear("global", srv.ClearEntireCostmap, "entirely")


def test_a_path_whose_cancel_was_lost_ends_with_its_trip(robots):
    """bt_navigator cancels the last goal to be acknowledged, even while a newer one is on its way."""
    robot = robots[1]
    status = robot.client.publisher(GoalStatusArray, f"{robot.prefix}navigate_to_pose/_action/status", LATCHED)
    robot.client.deliver(status, GoalStatusArray(status_list=[GoalStatus(status=GoalStatus.STATUS_EXECUTING)]))
    assert robot.navigator.navigate(robot.far_end(), until=robot.is_moving) is None
    status.publish(GoalStatusArray(status_list=[GoalStatus(status=GoalStatus.STATUS_CANCELED)]))
    assert "trip" in robot.client.outcome(robot.navigator.following)[1].error_msg
    robot.comes_to_rest()
    assert robot.navigator.navigate(pose(1, 2)) == 0  # paths that belong to no trip are still followed


def test_cancel_pause_resume_reset_and_shutdown(robots):
    robot, other = robots[::-1]
    client = robot.client
    manager = robot.manager
    navigator = robot.navigator
    assert navigator.navigate(robot.far_end(), until=robot.is_moving) is None
    assert navigator.cancel() == GoalStatus.STATUS_CANCELED
    robot.comes_to_rest()

    assert navigator.navigate(robot.far_end(), until=robot.is_moving) is None
    manager.pause()
    assert client.outcome(navigator.following)[0] == GoalStatus.STATUS_ABORTED
    robot.comes_to_rest()
    assert not client.send(FollowPath, f"{robot.prefix}follow_path").accepted
    assert other.plan(pose(5, 1)).path.poses

    manager.resume()
    assert navigator.navigate(robot.far_end(), until=robot.is_moving) is None
    manager.reset()
    robot.comes_to_rest()

    client.forget(robot.prefix)
    robot.bring_up()
    assert navigator.navigate(robot.far_end(), until=robot.is_moving) is None
    manager.shutdown()
    robot.comes_to_rest()


def test_a_shutdown_in_the_middle_of_a_goal_still_gives_its_result(robots):
    robot = robots[0]
    assert robot.navigator.navigate(robot.far_end(), until=robot.is_moving) is None
    robot.manager.release()
    assert robot.client.transition(f"{robot.prefix}controller_server", Transition.TRANSITION_ACTIVE_SHUTDOWN)
    assert robot.client.outcome(robot.navigator.following)[1].error_code == 100
    robot.comes_to_rest()
