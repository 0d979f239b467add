"""Finds a node's values in a ROS parameter file.

We merge them ourselves, because rclpy and rclcpp rank wildcards and repeated files differently.
"""

import logging
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from cornerwise_core.errors import InputError
from cornerwise_core.io.yaml_files import Pairs, read_yaml_pairs

Values = dict[str, Any]

_MARKER = "ros__parameters"
_PLACEHOLDER = "<robot_namespace>"  # Nav2's way to write an absolute topic that follows the namespace
_LAYOUT = f"'<node name or /**>: {_MARKER}:'"

_log = logging.getLogger(__name__)


class Entry(NamedTuple):
    section: tuple[str, ...]  # the namespace, and then the node's name or a wildcard
    name: str
    value: Any
    line: int

    @property
    def is_for_any_node(self) -> bool:
        return self.section[-1].endswith("*")


class ParameterFile:
    """A section applies whether or not it names the namespace. One for another namespace does not.

    With the namespace None, as on the command line, the sections of every namespace apply.
    """

    def __init__(self, path: Path | None, namespace: str | None) -> None:
        self.path = path
        self._namespace = namespace
        self.sections: list[tuple[str, ...]] = []
        self.entries: list[Entry] = []
        for document in read_yaml_pairs(path) if path else []:
            self._read(document, (), 1)
        if path and not self.sections:
            raise InputError(f"{path}: is empty; expected {_LAYOUT}, then names with values")
        self._warn_of_repeats()

    def entries_of(self, node: str) -> list[Entry]:
        """Those for any node come first, so that a later entry always overrides an earlier one."""
        applying = [entry for entry in self.entries if self._applies(entry.section, node)]
        return sorted(applying, key=lambda entry: not entry.is_for_any_node)

    def wildcards(self, node: str) -> Values:
        """From sections for any node, such as `/**`."""
        return {entry.name: entry.value for entry in self.entries_of(node) if entry.is_for_any_node}

    def named(self, node: str) -> Values:
        return {entry.name: entry.value for entry in self.entries_of(node) if not entry.is_for_any_node}

    def of(self, node: str) -> Values:
        return self.wildcards(node) | self.named(node)

    def where(self, entry: Entry) -> str:
        return f"{self.path}, line {entry.line}"

    def _applies(self, section: tuple[str, ...], node: str) -> bool:
        pattern = "".join({"**": "(/[^/]+)*", "*": "/[^/]+"}.get(part, f"/{re.escape(part)}") for part in section)
        own_namespace = "".join(f"/{part}" for part in section[: len(section) - 1 - node.count("/")])
        prefixes = ("", own_namespace if self._namespace is None else self._namespace)
        return any(re.fullmatch(pattern, f"{prefix}/{node}", re.IGNORECASE) for prefix in prefixes)

    def _read(self, tree: object, section: tuple[str, ...], line: int) -> None:
        if not isinstance(tree, Pairs):
            name = "/".join(section) or str(tree)
            raise InputError(f"{self.path}, line {line}: {name[:100]!r} is not under {_LAYOUT}")
        for key, branch, key_line in tree.items:
            if key.lower() != _MARKER:
                self._read(branch, (*section, *filter(None, key.split("/"))), key_line)
            elif section and isinstance(branch, Pairs | None):
                self.sections.append(section)
                self.entries += [Entry(section, *each) for each in self._flatten(branch or Pairs([]), "")]
            else:
                raise InputError(f"{self.path}, line {key_line}: expected {_LAYOUT}, then names with values")

    def _flatten(self, tree: Pairs, prefix: str) -> Iterator[tuple[str, Any, int]]:
        for key, value, line in tree.items:
            if isinstance(value, Pairs):
                yield from self._flatten(value, f"{prefix}{key}.")
            else:
                yield f"{prefix}{key}", self._with_namespace(value), line

    def _with_namespace(self, value: object) -> object:
        if isinstance(value, list):
            return list(map(self._with_namespace, value))
        return value.replace(_PLACEHOLDER, self._namespace or "") if isinstance(value, str) else value

    def _warn_of_repeats(self) -> None:
        lines: dict[tuple[tuple[str, ...], str], int] = {}
        for entry in self.entries:
            if (earlier := lines.get((entry.section, entry.name))) is not None:
                _log.warning("%s: %s is also on line %d; the later one is used", self.where(entry), entry.name, earlier)
            lines[entry.section, entry.name] = entry.line
