"""Prints docs/topics.md, by configuring each node and asking it what it has made."""

import importlib
from collections.abc import Iterable, Iterator
from typing import Any

import rclpy
from rclpy import action
from rclpy.lifecycle import TransitionCallbackReturn
from rclpy.qos import DurabilityPolicy, ReliabilityPolicy

from cornerwise.graph import NODES
from cornerwise.runner.ros.isolation import private_domain
from cornerwise.share import shared_file
from cornerwise_core.errors import GraphError
from cornerwise_core.ros.node.lifecycle import ManagedNode

_INTRODUCTION = """# Topics, services and actions

<!-- Written by `python -m cornerwise.docgen.topics`. Change the nodes, not this page. -->

These are the names with `sensors: both` and `blind_spots.global_mask: true`. [Parameters](parameters.md) rename some,
and add others. All but `/clock` are relative to the namespace. Topics are reliable and volatile unless marked, and a
best-effort subscription hears publishers of either kind. [Nodes](nodes.md) says what they mean.

Every node also publishes `bond` and `diagnostics`, and serves the usual lifecycle and parameter services.
"""
_MODULES = (*(node.module for node in NODES), "wall_follow_bt.ros.camera_node")
_SHOWING_ALL = ("sensors:=both", "blind_spots.global_mask:=true")


def topic_page() -> str:
    given = (*_SHOWING_ALL, f"scenario:={shared_file('worlds/demo.yaml')}")
    with private_domain():
        rclpy.init(args=["--ros-args", "--disable-external-lib-logs", *(w for each in given for w in ("-p", each))])
        try:
            return "\n".join([_INTRODUCTION, *map(_section, _MODULES)])
        finally:
            rclpy.shutdown()


def _section(module: str) -> str:
    classes = (each for each in vars(importlib.import_module(module)).values() if isinstance(each, type))
    (make,) = (each for each in classes if issubclass(each, ManagedNode) and each.__module__ == module)
    node = make()  # type: ignore[call-arg]
    try:
        common = set(_rows(node))
        if node.trigger_configure() != TransitionCallbackReturn.SUCCESS:
            raise GraphError(f"{node.get_name()} could not be configured")
        rows = "".join(row for row in dict.fromkeys(_rows(node)) if row not in common)
        return f"## {node.get_name()}\n\n| | Name | Type |\n|---|---|---|\n{rows}"
    finally:
        node.trigger_cleanup()
        node.destroy_node()


def _rows(node: ManagedNode) -> Iterator[str]:
    me = node, node.get_name(), node.get_namespace()
    kinds = {
        "Serves": [(name, types[0]) for name, types in action.get_action_server_names_and_types_by_node(*me)]
        + _visible_services(node.services),
        "Calls": [(name, types[0]) for name, types in action.get_action_client_names_and_types_by_node(*me)]
        + _visible_services(node.clients),
        "Reads": [(each.topic_name, _topic_type(each)) for each in node.subscriptions],
        "Publishes": [(each.topic_name, _topic_type(each)) for each in node.publishers],
    }
    for role, entries in kinds.items():
        named = ((node.resolve_topic_name(name), kind) for name, kind in entries)
        for name, kind in sorted((name if name == "/clock" else name[1:], kind) for name, kind in named):
            yield f"| {role} | `{name}` | {kind} |\n"


def _visible_services(entities: Iterable[Any]) -> list[tuple[str, str]]:
    """Cancelling is part of an action, which has a row of its own. Sending a goal to oneself has no other row."""
    return [(each.srv_name, _type(each.srv_type)) for each in entities if "/_action/cancel" not in each.srv_name]


def _type(kind: type) -> str:
    return "/".join([*kind.__module__.split(".")[:2], kind.__name__])


def _topic_type(entity: Any) -> str:
    quality = entity.qos_profile
    is_best_effort = quality.reliability == ReliabilityPolicy.BEST_EFFORT
    is_latched = quality.durability == DurabilityPolicy.TRANSIENT_LOCAL
    marks = [mark for mark, applies in (("best effort", is_best_effort), ("latched", is_latched)) if applies]
    return ", ".join([_type(entity.msg_type), *marks])


if __name__ == "__main__":
    print(topic_page(), end="")
