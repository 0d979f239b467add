"""Finds a node's values in a ROS parameter file.

Launching merges them itself, because rclpy and rclcpp rank wildcards and repeated files differently.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cornerwise_core.errors import InputError
from cornerwise_core.io.yaml_files import read_yaml

Values = dict[str, Any]

_MARKER = "ros__parameters"
_PLACEHOLDER = "<robot_namespace>"  # Nav2's way to write an absolute topic that follows the namespace


class ParameterFile:
    """A section applies whether or not it names the namespace. One for another namespace does not."""

    def __init__(self, path: Path | None, namespace: str) -> None:
        self.path = path
        self._namespace = namespace
        documents = read_yaml(path) if path else []
        self._sections = [section for document in documents for section in self._find(document, "")]
        if path and not self._sections:
            raise InputError(f"{path}: is empty; expected '<node name or /**>: {_MARKER}:', then names with values")

    def wildcards(self, node: str) -> Values:
        """From sections for any node, such as `/**`."""
        return self._merged(node, wild=True)

    def named(self, node: str) -> Values:
        return self._merged(node, wild=False)

    def of(self, node: str) -> Values:
        return self.wildcards(node) | self.named(node)

    def _merged(self, node: str, *, wild: bool) -> Values:
        values: Values = {}
        for name, section in self._sections:
            pattern = "".join({"**": "(/[^/]+)*", "*": "/[^/]+"}.get(part, f"/{re.escape(part)}") for part in name)
            matches = any(re.fullmatch(pattern, f"{prefix}/{node}") for prefix in ("", self._namespace))
            if matches and name[-1].endswith("*") == wild:
                values |= section
        return values

    def _find(self, tree: object, name: str) -> Iterator[tuple[list[str], Values]]:
        if not isinstance(tree, dict):
            raise InputError(f"{self.path}: '{name[1:] or tree}' is not under '<node name or /**>: {_MARKER}:'")
        for key, branch in tree.items():
            if key != _MARKER:
                yield from self._find(branch, f"{name}/{key}")
            elif (parts := [part for part in name.split("/") if part]) and isinstance(branch, dict | None):
                yield parts, dict(self._flatten(branch or {}, ""))
            else:
                raise InputError(f"{self.path}: expected '<node name or /**>: {_MARKER}:', then names with values")

    def _flatten(self, tree: dict[Any, Any], prefix: str) -> Iterator[tuple[str, Any]]:
        for key, value in tree.items():
            if isinstance(value, dict):
                yield from self._flatten(value, f"{prefix}{key}.")
            else:
                yield (
                    f"{prefix}{key}",
                    list(map(self._with_namespace, value)) if isinstance(value, list) else self._with_namespace(value),
                )

    def _with_namespace(self, value: object) -> object:
        return value.replace(_PLACEHOLDER, self._namespace) if isinstance(value, str) else value
