"""Tells when nobody stands behind the path being followed any more."""

import time

from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.ros.safety.action_status import ActionStatusMonitor
from cornerwise_core.ros.safety.bond_monitor import BondMonitor
from cornerwise_core.safety import FaultTimeout

_NODES = ("navigator", "bt_navigator", "planner_server")  # without whom a path goes out of date
_TRIPS = ("navigate_to_pose", "navigate_through_poses")


class UpstreamMonitor:
    """If a trip is cancelled just as bt_navigator hands over a new path, only the old path is cancelled."""

    def __init__(self, node: ManagedNode, grace: float) -> None:
        self._bonds = BondMonitor(node, _NODES, grace)
        self._trips = ActionStatusMonitor(node, _TRIPS)
        self._is_on_a_trip = False
        self._for_the_cancel = FaultTimeout(grace)

    def watch(self) -> None:
        """The robot is setting off. Paths that replace this one belong to the same trip, if there is one."""
        self._bonds.watch()
        self._is_on_a_trip = bool(self._trips.active_action)
        self._for_the_cancel.reset()

    def require_alive(self) -> None:
        if name := self._bonds.missing:
            raise NavigationError(Code.CONTROLLER_UNKNOWN, f"{name} has fallen silent")

    def require_parent_goal(self) -> None:
        if self._is_on_a_trip and not self._trips.active_action:
            ended = NavigationError(Code.CONTROLLER_UNKNOWN, "the trip that this path belongs to has ended")
            self._for_the_cancel.raise_if_expired(ended, time.monotonic())
        else:
            self._for_the_cancel.reset()
