"""A subscription that drops bad messages with a warning, and records when it last heard a good one."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from cornerwise_core.errors import InputError
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.spatial.transforms import TransformError


def subscribe(
    node: ManagedNode,
    kind: type,
    topic: str,
    qos_profile: Any,
    deliver: Callable[[Any], None],
    *,
    event_driven: bool = False,
) -> Any:
    """Messages wait until the node polls its inputs, unless they are `event_driven`."""

    def receive(message: Any) -> None:
        with dropping_bad_messages(node, topic):
            deliver(message)
            node.inputs[topic].tick(node.now())

    subscription = node.create_subscription(kind, topic, receive, qos_profile)
    if not event_driven:
        node.poll_later(subscription)
    return subscription


@contextlib.contextmanager
def dropping_bad_messages(node: ManagedNode, topic: str) -> Iterator[None]:
    try:
        yield
    except (InputError, TransformError) as error:
        node.diagnostics.warn(f"a message on {topic} is ignored: {error}")
