"""`cornerwise route`."""

import importlib.util
import os
import re
from argparse import Namespace
from pathlib import Path

from py_trees.behaviour import Behaviour

from cornerwise_core.errors import InputError
from cornerwise_core.files import read_text
from wall_follow_bt import Pilot, compile_route


def run(options: Namespace) -> int:
    given = options.route
    is_file = os.path.exists(given) or bool(re.fullmatch(r"\S*[./]\w+", given))  # noqa: PTH110 (text can be too long)
    text = read_text(Path(given)) if is_file else given
    try:
        tree = compile_route(Pilot(), text)
    except InputError as error:
        raise InputError(f"{given if is_file else 'the route'}, {error}") from None
    if options.dry_run:
        print(_outline(tree))
        return 0
    if not all(map(importlib.util.find_spec, ("rclpy", "nav2_msgs"))):
        raise InputError("this needs rclpy and nav2_msgs; source ROS 2 Jazzy with Nav2, or use ./run")
    from cornerwise.route_client import send_route

    print(f"Done in {send_route(text, options.namespace):.1f} s")
    return 0


def _outline(behaviour: Behaviour, depth: int = 0) -> str:
    kind = f"{type(behaviour).__name__}: " if behaviour.children else ""
    return "\n".join(
        ["  " * depth + kind + behaviour.name, *(_outline(each, depth + 1) for each in behaviour.children)]
    )
