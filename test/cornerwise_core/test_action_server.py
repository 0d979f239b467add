"""A goal that is the first thing that a node sees after a freeze. With signals, the order would be left to chance."""

import time

import pytest
import rclpy
from action_msgs.msg import GoalStatus
from nav2_msgs.action import FollowPath
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from cornerwise.runner.ros.isolation import private_domain
from cornerwise_core.errors import Code
from cornerwise_core.ros.node.action_server import SimpleActionServer
from cornerwise_core.ros.node.bond import STALL_TIMEOUT
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.safety.params import SafetyParams
from support.client import PATIENCE


class Server(ManagedNode):
    """It is its own client. A goal whose `controller_id` is "hold" stays open, and any other succeeds."""

    def __init__(self, overdue):
        super().__init__("server", [SafetyParams])
        self.overdue = overdue

    def build(self, settings):
        SimpleActionServer(self, FollowPath, "work", Code.CONTROLLER_UNKNOWN, self.on_goal, overdue=self.overdue)
        self.client = ActionClient(self, FollowPath, "work")

    def on_goal(self, goal):
        if goal.request.controller_id != "hold":
            goal.succeed()

    def answer(self, future):
        self.executor.spin_until_future_complete(future, PATIENCE)
        return future.result()

    def send(self, **fields):
        return self.answer(self.client.send_goal_async(FollowPath.Goal(**fields)))

    def outcome(self, handle):
        response = self.answer(handle.get_result_async())
        return response.status, response.result.error_code

    def freeze(self):
        for timer in self.timers:  # or a round would notice first
            timer.cancel()
        time.sleep(STALL_TIMEOUT + 0.1)


@pytest.fixture
def server(overdue):
    with private_domain():
        rclpy.init(args=["--ros-args", "--disable-external-lib-logs"], signal_handler_options=SignalHandlerOptions.NO)
        node = Server(overdue)
        executor = SingleThreadedExecutor()
        try:
            executor.add_node(node)
            node.trigger_configure()
            assert node.client.wait_for_server(PATIENCE)
            node.trigger_activate()
            yield node
        finally:
            node.trigger_deactivate()
            node.trigger_cleanup()
            executor.shutdown()
            node.destroy_node()
            rclpy.shutdown(uninstall_handlers=False)


@pytest.mark.parametrize(
    ("overdue", "outcome"),
    [(Code.CONTROLLER_TIMED_OUT, (GoalStatus.STATUS_ABORTED, 107)), (None, (GoalStatus.STATUS_SUCCEEDED, 0))],
    ids=["a server that drives", "one that does not"],
)
def test_the_halt_on_thawing_ends_only_the_older_goal(server, outcome):
    older = server.send(controller_id="hold")
    server.freeze()
    assert server.outcome(server.send()) == outcome
    assert server.outcome(older) == (GoalStatus.STATUS_ABORTED, 100)
