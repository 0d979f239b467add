"""Stops the base when the server that is driving it cannot."""

import time
from typing import Any

from cornerwise_core.geometry import Twist
from cornerwise_core.ros.io import subscriptions
from cornerwise_core.ros.io.cmd_vel_odom import Wheels, command_type, read_command
from cornerwise_core.ros.messages import qos
from cornerwise_core.ros.node.lifecycle import ROUND, ManagedNode
from cornerwise_core.ros.safety.action_status import Activity
from cornerwise_core.safety import Pulse

_DRIVING_ACTIONS = ("follow_path", "follow_left_wall", "follow_right_wall", "follow_route")


class Watchdog:
    """Sends one zero velocity if the commands stop in the middle of a goal. Between goals, anyone may drive."""

    def __init__(self, node: ManagedNode, grace: float) -> None:
        self._node, self._grace = node, max(grace - ROUND, ROUND / 2)  # a command is noticed up to a round late
        self._wheels, self._drivers = Wheels(node), Activity(node, _DRIVING_ACTIONS)
        self._pulse, self._is_moving = Pulse(), False
        subscriptions.subscribe(node, command_type(node.wiring), "cmd_vel", qos.NEWEST, self._on_command)
        node.every(ROUND, self._check)

    def _on_command(self, message: Any) -> None:
        self._pulse.beat(time.monotonic())
        self._is_moving = read_command(message) != Twist()

    def _check(self) -> None:
        if self._is_moving and self._pulse.is_late(time.monotonic(), self._grace):
            self._is_moving = False
            if action := self._drivers.busy:
                self._wheels.stop()
                self._node.health.warn(f"the server of {action} has stopped sending commands, so the robot is stopped")
