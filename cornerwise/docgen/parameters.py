"""Prints docs/parameters.md from the parameters' definitions."""

import json
import re

from cornerwise.settings import GROUPS
from cornerwise_core.config.params import Group, Spec, Value
from cornerwise_sim.params import SimNodeParams

_INTRODUCTION = """# Parameters

<!-- Written by `python -m cornerwise.docgen.parameters`. Change the definitions, not this page. -->

Every node reads the same names, so one file describes a robot: see [config/turtlebot2.yaml](../config/turtlebot2.yaml).
On the command line, `--set name=value` beats `--params FILE`, which beats the scenario, which beats the preset. A node
reads its parameters when it is configured, and refuses a misspelt name or a value out of range.

The parameter `preset` chooses the defaults: `default` is the best that cornerwise can do, `paper` is every method as
published, and `plain` behaves as a stock stack does, with the shortest path, DWA, no prediction and no blind spots.
The other presets each repeat [one paper's experiment](papers.md). Where none is shown, they have `paper`'s value.
"""


def parameter_page() -> str:
    groups = (*GROUPS, SimNodeParams)
    return "\n".join([_INTRODUCTION, _contents(groups), *map(_section, groups)])


def _contents(groups: tuple[type[Group], ...]) -> str:
    rows = []
    for group in groups:
        title = _title_and_about(group)[0]
        anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")  # as GitHub makes it
        names = f"`{group.prefix}*`" if group.prefix else f"`{next(iter(group.specs()))}`, ..."
        rows.append(f"| {names} | [{title}](#{anchor}) |\n")
    return "| Names | Section |\n|---|---|\n" + "".join(rows)


def _title_and_about(group: type[Group]) -> tuple[str, str]:
    title, _, about = " ".join((group.__doc__ or "").split()).removesuffix(".").partition(". ")
    return title, about


def _section(group: type[Group]) -> str:
    title, about = _title_and_about(group)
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
