"""`cornerwise route`."""

import os
import re
from argparse import Namespace
from functools import partial
from pathlib import Path

from py_trees.behaviour import Behaviour

from cornerwise.client import Robot
from cornerwise_core.errors import GraphError, InputError, NavigationError
from cornerwise_core.io.files import read_text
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
    try:
        with Robot(options.namespace) as robot:
            robot.run_route(text, on_step=partial(print, flush=True))
    except NavigationError as error:
        raise GraphError(f"the robot has stopped: {error}") from None
    print(f"Done in {robot.progress.elapsed:.1f} s")
    return 0


def _outline(behaviour: Behaviour, depth: int = 0) -> str:
    kind = f"{type(behaviour).__name__}: " if behaviour.children else ""
    return "\n".join(
        ["  " * depth + kind + behaviour.name, *(_outline(each, depth + 1) for each in behaviour.children)]
    )
