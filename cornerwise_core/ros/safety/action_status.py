"""Tells whether other nodes' action servers have goals under way."""

from collections.abc import Sequence
from functools import partial

from action_msgs.msg import GoalStatus, GoalStatusArray

from cornerwise_core.ros.messages import qos
from cornerwise_core.ros.node.lifecycle import ManagedNode

_UNDER_WAY = (GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING, GoalStatus.STATUS_CANCELING)


class ActionStatusMonitor:
    """Reads the status topic that every action server has, so stock Nav2 servers need no change."""

    def __init__(self, node: ManagedNode, actions: Sequence[str]) -> None:
        self._node = node
        self._busy: dict[str, set[bytes]] = {}  # by action, the servers that there were when it said so
        self._subscriptions = {
            name: node.create_subscription(
                GoalStatusArray, f"{name}/_action/status", partial(self._on_status, name), qos.LATCHED
            )
            for name in actions
        }
        for subscription in self._subscriptions.values():
            node.poll_later(subscription)

    @property
    def active_action(self) -> str | None:
        """The name of an action that has a goal under way."""
        self._busy = {name: servers for name, servers in self._busy.items() if self._still_serve(name, servers)}
        return min(self._busy, default=None)

    def _still_serve(self, name: str, servers: set[bytes]) -> bool:
        """A server that has died takes its goals with it, and its successor says nothing until it has one."""
        if not self._subscriptions[name].get_publisher_count():
            return False
        return not servers or self._servers(name) <= servers

    def _servers(self, name: str) -> set[bytes]:
        topic = self._subscriptions[name].topic_name
        return {bytes(each.endpoint_gid) for each in self._node.get_publishers_info_by_topic(topic)}

    def _on_status(self, name: str, message: GoalStatusArray) -> None:
        if any(goal.status in _UNDER_WAY for goal in message.status_list):
            self._busy[name] = self._servers(name)
        else:
            self._busy.pop(name, None)
