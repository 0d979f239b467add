"""Prints docs/parameters.md from the parameters' definitions."""

import json

from cornerwise.settings import GROUPS
from cornerwise_core.params import Group, Spec, Value
from cornerwise_sim.params import SimNodeParams

_INTRODUCTION = """# Parameters

<!-- Written by `python -m cornerwise.reference`. Change the definitions, not this page. -->

Every node reads the same names, so one file describes a robot: see [config/turtlebot2.yaml](../config/turtlebot2.yaml).
On the command line, `--set name=value` beats `--params FILE`, which beats the scenario, which beats the preset. A node
reads its parameters when it is configured, and refuses a misspelt name or a value out of range.

The parameter `preset` chooses the defaults: `default` is the best that cornerwise can do, `paper` is every method as
published, and `plain` behaves as a stock stack does, with the shortest path, DWA, no prediction and no blind spots.
"""


def parameter_page() -> str:
    return "\n".join([_INTRODUCTION, *map(_section, (*GROUPS, SimNodeParams))])


def _section(group: type[Group]) -> str:
    title, _, about = (group.__doc__ or "").removesuffix(".").partition(". ")
    rows = [
        f"| `{name}` | {_defaults(spec)} | {spec.accepts} | {spec.meaning} |\n" for name, spec in group.specs().items()
    ]
    head = "| Name | Default | Accepts | Meaning |\n|---|---|---|---|\n"
    return f"## {title}\n\n" + (f"{about}.\n\n" if about else "") + head + "".join(rows)


def _defaults(spec: Spec) -> str:
    return "; ".join([_literal(spec.default), *(f"{name}: {_literal(value)}" for name, value in spec.presets.items())])


def _literal(value: Value) -> str:
    return f"`{json.dumps(value)}`"


if __name__ == "__main__":
    print(parameter_page(), end="")
