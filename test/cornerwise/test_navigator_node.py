"""The navigator, with a controller that answers as told, to force orders that are otherwise left to chance."""

import pytest
from action_msgs.msg import GoalStatus
from nav2_msgs.action import FollowPath, NavigateToPose
from rclpy.action import ActionServer, CancelResponse
from rclpy.task import Future

from support.client import pose
from support.graph import graph
from support.worlds import box, document, write_scenario


class Controller:
    """Holds every path until it is told how to end it."""

    def __init__(self, node):
        self.paths = []
        self._node = node
        self.server = ActionServer(
            node, FollowPath, "follow_path", self._execute, cancel_callback=lambda _: CancelResponse.ACCEPT
        )

    async def _execute(self, handle):
        handle.ended = Future(executor=self._node.executor)
        self.paths.append(handle)
        return await handle.ended

    def end(self, index, how, **result):
        getattr(self.paths[index], how)()
        self.paths[index].ended.set_result(FollowPath.Result(**result))


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("navigator")
    world = write_scenario(folder, document(start=(1, 1.5, 0), goal=(5, 1.5), walls=box(0, 0, 6, 3)))
    parameters = {"scenario": str(world), "use_sim_time": True, "autostart": True, "navigator.recoveries": 0}
    parameters["navigator.replan_period"] = 0.3
    with graph(folder, ["simulator", "planner_server", "navigator"], parameters) as (client, _):
        controller = Controller(client.node)
        yield client, controller
        controller.server.destroy()


@pytest.fixture
def replanned(served):
    """A trip whose second path has reached the controller, which has yet to answer for the first."""
    client, controller = served
    controller.paths.clear()
    trip = client.send(NavigateToPose, "navigate_to_pose", pose=pose(5, 1.5))
    client.wait(lambda: len(controller.paths) >= 2)
    return client, controller, trip


def test_a_failure_that_crosses_with_the_next_path_still_ends_the_trip(replanned):
    client, controller, trip = replanned
    controller.end(0, "abort", error_code=105, error_msg="stuck")
    status, result = client.outcome(trip)
    assert (status, result.error_code, result.error_msg) == (GoalStatus.STATUS_ABORTED, 105, "stuck")
    client.wait(lambda: controller.paths[-1].is_cancel_requested)


def test_a_path_that_is_only_replaced_does_not(replanned):
    client, controller, trip = replanned
    controller.end(0, "abort")
    count = len(controller.paths)
    client.wait(lambda: len(controller.paths) > count)
    trip.cancel_goal_async()
    assert client.outcome(trip)[0] == GoalStatus.STATUS_CANCELED
