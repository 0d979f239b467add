"""Tells whether another node is driving the base."""

from collections.abc import Sequence
from functools import partial

from action_msgs.msg import GoalStatus, GoalStatusArray

from cornerwise_core.ros import qos
from cornerwise_core.ros.lifecycle import ManagedNode

_UNDER_WAY = (GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING, GoalStatus.STATUS_CANCELING)


class Rivals:
    """Reads the status topic that every action server has, so stock Nav2 servers need no change."""

    def __init__(self, node: ManagedNode, actions: Sequence[str]) -> None:
        self._busy: set[str] = set()
        self._subscriptions = {
            name: node.create_subscription(
                GoalStatusArray, f"{name}/_action/status", partial(self._on_status, name), qos.LATCHED
            )
            for name in actions
        }
        for subscription in self._subscriptions.values():
            node.inbox(subscription)

    @property
    def driving(self) -> str | None:
        """The name of an action that has a goal under way. A server that has died has none."""
        self._busy = {name for name in self._busy if self._subscriptions[name].get_publisher_count()}
        return min(self._busy, default=None)

    def _on_status(self, name: str, message: GoalStatusArray) -> None:
        if any(goal.status in _UNDER_WAY for goal in message.status_list):
            self._busy.add(name)
        else:
            self._busy.discard(name)
