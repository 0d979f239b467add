"""Goals that come after a freeze, or before the node's inputs. With processes, the order would be left to chance."""

import pytest
from action_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticArray
from nav2_msgs.action import FollowPath
from rclpy.action import ActionClient

from cornerwise_core.errors import Code
from cornerwise_core.ros.node.action_server import SimpleActionServer
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.safety.params import SafetyParams
from support.client import PATIENCE
from support.graph import local_node, spin_until


class Server(ManagedNode):
    """It is its own client. A goal whose `controller_id` is "hold" stays open, and any other succeeds."""

    def __init__(self, overdue):
        super().__init__("server", [SafetyParams])
        self.overdue = overdue
        self.has_inputs = True
        self.started = []

    def build(self, settings):
        SimpleActionServer(
            self,
            FollowPath,
            "work",
            Code.CONTROLLER_UNKNOWN,
            self.on_goal,
            overdue=self.overdue,
            is_ready=lambda _: self.has_inputs,
        )
        self.client = ActionClient(self, FollowPath, "work")

    def on_goal(self, goal):
        self.started.append(goal.request.controller_id)
        if goal.request.controller_id != "hold":
            goal.succeed()

    def answer(self, future):
        spin_until(self, future.done)
        return future.result()

    def send(self, **fields):
        return self.answer(self.client.send_goal_async(FollowPath.Goal(**fields)))

    def outcome(self, handle):
        response = self.answer(handle.get_result_async())
        return response.status, response.result.error_code

    def freeze(self):
        self._last_spin_at -= 2 * PATIENCE


@pytest.fixture
def overdue():
    return Code.CONTROLLER_TIMED_OUT


@pytest.fixture
def server(overdue):
    with local_node(lambda: Server(overdue)) as node:
        assert node.client.wait_for_server(PATIENCE)
        yield node


@pytest.mark.parametrize(
    ("overdue", "outcome"),
    [(Code.CONTROLLER_TIMED_OUT, (GoalStatus.STATUS_ABORTED, 107)), (None, (GoalStatus.STATUS_SUCCEEDED, 0))],
    ids=["a server that drives", "one that does not"],
)
def test_the_halt_on_thawing_ends_only_the_older_goal(server, outcome):
    older = server.send(controller_id="hold")
    for timer in server.timers:  # or a poll would notice first
        timer.cancel()
    server.freeze()
    assert server.outcome(server.send()) == outcome
    assert server.outcome(older) == (GoalStatus.STATUS_ABORTED, 100)


def test_it_says_that_it_refuses_goals_for_just_as_long_as_it_does(server):
    said = []
    server.create_subscription(DiagnosticArray, "diagnostics", lambda array: said.append(array.status[0].message), 10)
    spin_until(server, lambda: said)
    server.freeze()
    spin_until(server, lambda: "refuses goals" in said[-1])
    server.resumed_at -= PATIENCE
    since = len(said)
    spin_until(server, lambda: len(said) >= since + 2)  # the first may be written before the next poll
    assert "refuses goals" not in said[-1]
    assert server.outcome(server.send()) == (GoalStatus.STATUS_SUCCEEDED, 0)


def test_goals_wait_in_order_for_the_first_inputs_and_can_be_cancelled_meanwhile(server):
    server.has_inputs = False
    first, cancelled, last = (server.send(controller_id=name) for name in ("first", "cancelled", "last"))
    cancelled.cancel_goal_async()
    assert server.outcome(cancelled)[0] == GoalStatus.STATUS_CANCELED
    assert not server.started
    server.has_inputs = True
    assert server.outcome(first) == server.outcome(last) == (GoalStatus.STATUS_SUCCEEDED, 0)
    assert server.started == ["first", "last"]


@pytest.mark.parametrize("overdue", [None])
def test_goals_wait_for_the_inputs_again_after_a_freeze(server):
    server.outcome(server.send(controller_id="before"))
    server.has_inputs = False
    server.freeze()
    handle = server.send(controller_id="after")
    spin_until(server, lambda: server.resumed_at > 0)
    assert server.started == ["before"]
    server.has_inputs = True
    assert server.outcome(handle) == (GoalStatus.STATUS_SUCCEEDED, 0)
