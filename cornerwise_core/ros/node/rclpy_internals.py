"""Subscriptions that are read when their messages are wanted."""

from collections.abc import Callable
from typing import Any

from rclpy.callback_groups import CallbackGroup
from rclpy.subscription import Subscription


class PolledSubscription(CallbackGroup):
    """Keeps a subscription out of the executor's sight, except while `wakes()`.

    Waking rclpy's executor costs twenty times as much as taking a message, and most inputs can wait for the next cycle.
    """

    def __init__(self, subscription: Subscription, wakes: Callable[[], bool] = lambda: False) -> None:
        super().__init__()
        self.subscription = subscription
        self._wakes = wakes
        for entity in (subscription, *subscription.event_handlers):
            entity.callback_group = self

    def take(self) -> list[Any]:
        subscription = self.subscription
        messages = []
        with subscription.handle:
            while taken := subscription.handle.take_message(subscription.msg_type, False):
                messages.append(taken[0])
        return messages

    def drain(self) -> bool:
        """Hand what has come to the subscription's callback. False if nothing has."""
        for message in (messages := self.take()):
            self.subscription.callback(message)
        return bool(messages)

    def can_execute(self, entity: object) -> bool:
        return self._wakes()

    def beginning_execution(self, entity: object) -> bool:
        return True

    def ending_execution(self, entity: object) -> None:
        pass
