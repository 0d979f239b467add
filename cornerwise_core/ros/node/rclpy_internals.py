"""All that relies on rclpy's insides. A release that changes them is refused here, by name."""

import importlib.metadata
from collections.abc import Callable
from typing import Any

from action_msgs.srv import CancelGoal
from lifecycle_msgs.srv import ChangeState
from rclpy.callback_groups import CallbackGroup
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node
from rclpy.subscription import Subscription
from rosgraph_msgs.msg import Clock

from cornerwise_core.errors import GraphError

_NEEDED = {
    CallbackGroup: ("can_execute", "beginning_execution", "ending_execution"),
    Subscription: ("handle",),
    rclpy_implementation.Subscription: ("take_message",),
    Node: ("subscriptions", "services", "waitables"),
}


def check_rclpy(needed: dict[Any, tuple[str, ...]]) -> None:
    """Raises GraphError if one of these classes lacks one of its attributes."""
    missing = [
        f"{owner.__name__}.{name}" for owner, names in needed.items() for name in names if not hasattr(owner, name)
    ]
    if missing:
        version = next((each.version for each in importlib.metadata.distributions() if each.name.endswith("rclpy")), "")
        raise GraphError(f"rclpy {version or '(unknown version)'} lacks {', '.join(missing)}, which cornerwise needs")


check_rclpy(_NEEDED)


class PolledSubscription(CallbackGroup):
    """Hides a subscription from the executor, except while `wakes()`. Its messages are taken when they are wanted.

    Waking rclpy's executor costs twenty times as much as taking a message, and most inputs can wait for the next cycle.
    """

    def __init__(self, subscription: Subscription, wakes: Callable[[], bool] = lambda: False) -> None:
        super().__init__()
        self._subscription = subscription
        self._wakes = wakes
        for entity in (subscription, *subscription.event_handlers):
            entity.callback_group = self

    def take(self) -> list[Any]:
        subscription = self._subscription
        messages = []
        with subscription.handle:
            while taken := subscription.handle.take_message(subscription.msg_type, False):
                messages.append(taken[0])
        return messages

    def drain(self) -> bool:
        """Hand what has come to the subscription's callback. False if nothing has."""
        messages = self.take()
        for message in messages:
            self._subscription.callback(message)
        return bool(messages)

    def can_execute(self, entity: object) -> bool:
        return self._wakes()

    def beginning_execution(self, entity: object) -> bool:
        return True

    def ending_execution(self, entity: object) -> None:
        pass


def poll_clock(node: Node, on_tick: Callable[[], None], wakes: Callable[[], bool]) -> PolledSubscription | None:
    """Take over rclpy's subscription to `/clock`, which comes and goes with `use_sim_time`. None if there is none."""
    subscription = next((each for each in node.subscriptions if each.msg_type is Clock), None)
    if subscription is None:
        return None
    if isinstance(subscription.callback_group, PolledSubscription):
        return subscription.callback_group
    set_time = subscription.callback

    def receive(message: Clock) -> None:
        set_time(message)
        on_tick()

    subscription.callback = receive
    return PolledSubscription(subscription, wakes)


def refuse_illegal_transitions(node: Node) -> None:
    """Nav2's manager sends transitions without checking the state, and rclpy would raise and never answer."""
    (service,) = (service for service in node.services if service.srv_type is ChangeState)
    change_state = service.callback

    def guarded(request: ChangeState.Request, response: ChangeState.Response) -> ChangeState.Response:
        try:
            return change_state(request, response)
        except RuntimeError:
            node.get_logger().warning(f"transition {request.transition.id} is not possible from this state")
            return ChangeState.Response(success=False)

    service.callback = guarded


def create_send_goal_client(node: Node, action: Any, name: str) -> Any:
    """Sends goals without an action client, which would wake the node for all feedback."""
    return node.create_client(action.Impl.SendGoalService, f"{name}/_action/send_goal")


def create_cancel_client(node: Node, name: str) -> Any:
    """Cancels goals by id, which an action client can do only for a goal that was acknowledged."""
    return node.create_client(CancelGoal, f"{name}/_action/cancel_goal")
