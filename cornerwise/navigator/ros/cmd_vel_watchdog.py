"""Stops the base when the server that is driving it cannot."""

import time
from typing import Any

from cornerwise_core.geometry import Twist
from cornerwise_core.names import FOLLOW_PATH, FOLLOW_ROUTE, FOLLOW_WALL
from cornerwise_core.ros.io.cmd_vel_odom import CmdVelPublisher, command_type, read_command
from cornerwise_core.ros.io.subscribe import subscribe
from cornerwise_core.ros.messages import qos
from cornerwise_core.ros.node.lifecycle import POLL_PERIOD, ManagedNode
from cornerwise_core.ros.safety.action_status import ActionStatusMonitor
from cornerwise_core.safety.timing import RateMonitor

_DRIVING_ACTIONS = (FOLLOW_PATH, *FOLLOW_WALL.values(), FOLLOW_ROUTE)


class CmdVelWatchdog:
    """Sends one zero velocity if the commands stop in the middle of a goal. Between goals, anyone may drive."""

    def __init__(self, node: ManagedNode, grace: float) -> None:
        self._node = node
        self._grace = max(grace - POLL_PERIOD, POLL_PERIOD / 2)  # a command is noticed up to a poll late
        self._cmd_vel = CmdVelPublisher(node)
        self._drivers = ActionStatusMonitor(node, _DRIVING_ACTIONS)
        self._rate = RateMonitor()
        self._is_moving = False
        subscribe(node, command_type(node.names), "cmd_vel", qos.NEWEST, self._on_command)
        node.add_periodic_task(POLL_PERIOD, self._check)

    def _on_command(self, message: Any) -> None:
        self._rate.tick(time.monotonic())
        self._is_moving = read_command(message) != Twist()

    def _check(self) -> None:
        if self._is_moving and self._rate.is_overdue(time.monotonic(), self._grace):
            self._is_moving = False
            if action := self._drivers.active_action:
                self._cmd_vel.stop()
                self._node.diagnostics.warn(
                    f"the server of {action} has stopped sending commands, so the robot is stopped"
                )
