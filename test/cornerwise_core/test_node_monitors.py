"""How a node tells that other nodes are alive or busy. Messages go over DDS, and time is passed in."""

import pytest
from action_msgs.msg import GoalStatus, GoalStatusArray
from bond.msg import Status

from cornerwise_core.ros.messages import qos
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.ros.safety.action_status import ActionStatusMonitor
from cornerwise_core.ros.safety.bond_monitor import BondMonitor
from support.graph import local_node, spin_until


class Watcher(ManagedNode):
    def __init__(self):
        super().__init__("watcher", [])
        self.wall_time = 0.0

    def build(self, settings):
        self.bonds = BondMonitor(self, ["bt_navigator"], 0.15, lambda: self.wall_time)
        self.actions = ActionStatusMonitor(self, ["follow_path"])


@pytest.fixture
def node():
    with local_node(Watcher) as made:
        yield made


def test_a_stock_node_that_beats_slowly_and_is_heard_late_is_missed_only_when_it_stops(node):
    bond = node.create_publisher(Status, "bond", 5)
    spin_until(node, bond.get_subscription_count)
    node.bonds.watch()
    node.wall_time = 10.0
    assert not node.bonds.missing
    bond.publish(Status(id="bt_navigator", instance_id="one", active=True, heartbeat_period=2.0))
    spin_until(node, lambda: node.bonds.has_heard("bt_navigator"))
    node.wall_time = 12.14
    assert not node.bonds.missing
    node.wall_time = 12.16
    assert node.bonds.missing == "bt_navigator"


def test_a_restarted_server_does_not_stay_busy_with_its_old_goal(node):
    """DDS remembers a killed server for many seconds, so the old publisher stays."""
    old = node.create_publisher(GoalStatusArray, "follow_path/_action/status", qos.LATCHED)
    old.publish(GoalStatusArray(status_list=[GoalStatus(status=GoalStatus.STATUS_EXECUTING)]))
    spin_until(node, lambda: node.actions.active_action == "follow_path")
    node.create_publisher(GoalStatusArray, "follow_path/_action/status", qos.LATCHED)
    spin_until(node, lambda: node.actions.active_action is None)
