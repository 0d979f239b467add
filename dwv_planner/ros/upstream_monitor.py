"""Tells when the nodes or the navigation goal that a path came from are gone."""

import time

from cornerwise_core import names
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.ros.safety.action_status import ActionStatusMonitor
from cornerwise_core.ros.safety.bond_monitor import BondMonitor
from cornerwise_core.safety.timing import FaultTimeout

_NODES = (names.NAVIGATOR, names.BT_NAVIGATOR, names.PLANNER_SERVER)  # without these a path goes out of date
_PARENT_ACTIONS = (names.NAVIGATE_TO_POSE, names.NAVIGATE_THROUGH_POSES)


class UpstreamMonitor:
    """If a navigation goal is cancelled just as bt_navigator hands over a new path, only the old path is cancelled."""

    def __init__(self, node: ManagedNode, grace: float) -> None:
        self._bonds = BondMonitor(node, _NODES, grace)
        self._parents = ActionStatusMonitor(node, _PARENT_ACTIONS)
        self._has_parent_goal = False
        self._cancel_timeout = FaultTimeout(grace)

    def watch(self) -> None:
        """The robot is starting to drive. Paths that replace this one belong to the same navigation goal, if any."""
        self._bonds.watch()
        self._has_parent_goal = bool(self._parents.active_action)
        self._cancel_timeout.reset()

    def require_alive(self) -> None:
        if name := self._bonds.missing:
            raise NavigationError(Code.CONTROLLER_UNKNOWN, f"{name} has fallen silent")

    def require_parent_goal(self) -> None:
        if self._has_parent_goal and not self._parents.active_action:
            ended = NavigationError(Code.CONTROLLER_UNKNOWN, "the trip that this path belongs to has ended")
            self._cancel_timeout.raise_if_expired(ended, time.monotonic())
        else:
            self._cancel_timeout.reset()
