"""Asks nodes for their parameters and their lifecycle state."""

import contextlib
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from lifecycle_msgs.srv import GetState
from rcl_interfaces.srv import GetParameters
from rclpy.node import Node
from rclpy.parameter import parameter_value_to_python

from cornerwise.check.inputs import PARAMETERS
from cornerwise.check.snapshot import OUR_NODES
from cornerwise.settings import SPECS
from cornerwise_core.errors import InputError


class NodeQueries:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._clients: dict[str, Any] = {}
        self._answered: set[tuple[str, str]] = set()
        self.use_sim_time: dict[str, bool] = {}
        self.states: dict[str, str | None] = {}
        self.parameters: dict[str, Any] = {}  # those of our nodes that are not the defaults

    def ask(self, nodes: Iterable[str]) -> None:
        """Call this repeatedly, because a reply sent during discovery can be lost."""
        services = {name for name, _ in self._node.get_service_names_and_types()}
        for node in nodes:
            if f"{node}/get_state" in services:
                self.states.setdefault(node, None)
                self._call(GetState, f"{node}/get_state", GetState.Request(), partial(self._on_state, node))
            if f"{node}/get_parameters" in services:
                is_ours = node in {self._node.resolve_topic_name(name) for name in OUR_NODES}
                # One by one: a node that lacks any of the names gives no values at all.
                for name in ("use_sim_time", *(PARAMETERS if is_ours else ())):
                    if (node, name) not in self._answered:
                        request = GetParameters.Request(names=[name])
                        receive = partial(self._on_value, node, name)
                        self._call(GetParameters, f"{node}/get_parameters", request, receive)

    def _call(self, kind: type, service: str, request: Any, receive: Callable[[Any], None]) -> None:
        if service not in self._clients:
            self._clients[service] = self._node.create_client(kind, service)
        if self._clients[service].service_is_ready():
            self._clients[service].call_async(request).add_done_callback(lambda reply: receive(reply.result()))

    def _on_state(self, node: str, reply: GetState.Response) -> None:
        self.states[node] = reply.current_state.label

    def _on_value(self, node: str, name: str, reply: GetParameters.Response) -> None:
        self._answered.add((node, name))
        value = next(map(parameter_value_to_python, reply.values), None)
        if name == "use_sim_time":
            self.use_sim_time[node] = bool(value)
        elif value is not None:
            with contextlib.suppress(InputError):  # that node cannot be configured, which is a finding of its own
                if (checked := SPECS[name].check(name, value)) != SPECS[name].default:
                    self.parameters[name] = checked
