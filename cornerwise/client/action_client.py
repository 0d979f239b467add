"""The connection to one action server."""

from collections.abc import Callable
from time import monotonic
from typing import Any

from action_msgs.msg import GoalInfo
from action_msgs.srv import CancelGoal
from rclpy.action import ActionClient
from unique_identifier_msgs.msg import UUID

from cornerwise.client.node import ClientNode
from cornerwise_core.ros.messages.convert import new_goal_id
from cornerwise_core.ros.node.rclpy_internals import create_cancel_client

_RESEND_PERIOD = 0.5  # s


class GoalClient:
    def __init__(self, client: ClientNode, kind: Any, name: str) -> None:
        self._client = client
        self.action = ActionClient(client.node, kind, name)
        self._canceller = create_cancel_client(client.node, name)

    def connect(self, patience: float, give_up: Callable[[], bool]) -> bool:
        """A server appears before it has discovered the way back to us, and drops its replies until then.

        Cancelling a goal that does not exist tests the round trip, and harms nobody.
        """
        self._client.spin(patience, lambda: self.action.server_is_ready() or give_up())
        return self.action.server_is_ready() and self.cancel(new_goal_id(), patience, give_up)

    def cancel(self, goal_id: UUID, patience: float, give_up: Callable[[], bool] = lambda: False) -> bool:
        """By id, so that it works even if the goal's acknowledgement was lost. Gives whether the server answered."""
        deadline = monotonic() + patience
        request = CancelGoal.Request(goal_info=GoalInfo(goal_id=goal_id))
        replies = []
        while monotonic() < deadline and not give_up():
            replies.append(self._canceller.call_async(request))
            if self._client.spin(_RESEND_PERIOD, lambda: any(reply.done() for reply in replies)):
                return True
        return False

    def close(self) -> None:
        self.action.destroy()
        self._client.node.destroy_client(self._canceller)
