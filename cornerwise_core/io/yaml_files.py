"""Parses YAML without the surprises of YAML 1.1, and with limits on nesting and aliases."""

import re
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from cornerwise_core.errors import InputError
from cornerwise_core.io import size_limits
from cornerwise_core.io.files import read_text

_TAG = "tag:yaml.org,2002:"
_FastLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@dataclass(frozen=True)
class Pairs:
    """A mapping as it was written: each key, its value and its line. A key may repeat."""

    items: list[tuple[str, Any, int]]

    def __repr__(self) -> str:
        return repr({key: value for key, value, _ in self.items})


def read_yaml(path: Path, lists: Mapping[str, size_limits.Limit] | None = None) -> list[Any]:
    return parse_yaml(read_text(path), path, lists)


def read_yaml_pairs(path: Path) -> list[Any]:
    """As `read_yaml`, but each mapping is a `Pairs`."""
    return _load(read_text(path), path, {}, _PairsLoader)


def parse_yaml(text: str, source: object, lists: Mapping[str, size_limits.Limit] | None = None) -> list[Any]:
    """Every document in the text that is not empty. `lists` limits the lists under these keys, before any is built."""
    return _load(text, source, lists or {}, _Loader)


def _load(text: str, source: object, lists: Mapping[str, size_limits.Limit], loader: Any) -> list[Any]:
    try:
        _check_limits(text, source, lists)
        return [document for document in yaml.load_all(text, loader) if document is not None]
    except InputError:
        raise
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        cause = error.problem
        if mark and text[mark.index : mark.index + 1] == "\t":
            cause = "it is indented with a tab; use spaces"
        elif "\u00a0" in text:  # it looks like a space, and comes with text that is pasted from a page
            line = text.count("\n", 0, text.index("\u00a0")) + 1
            cause = f"{cause}; line {line} has a no-break space"
        raise InputError(f"{source}{f', line {mark.line + 1}' if mark else ''}: is not valid YAML ({cause})") from None
    except (yaml.YAMLError, ValueError, IndexError) as error:
        raise InputError(f"{source}: is not valid YAML ({str(error).splitlines()[0]})") from None


def _error(problem: str, element: Any) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=element.start_mark)


class _Loader(_FastLoader):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._text = text
        self._flattened: set[yaml.Node] = set()

    def construct_scalar(self, node: yaml.ScalarNode) -> Any:
        # `>` joins lines, so a comment in a route would swallow all that follows it. Such text keeps its lines.
        if node.style == ">" and "#" in node.value:
            block = self._text[node.start_mark.index : node.end_mark.index]
            return textwrap.dedent("\n".join(block.splitlines()[1:]))
        return super().construct_scalar(node)

    def flatten_mapping(self, node: yaml.MappingNode) -> None:
        # PyYAML keeps the last of two equal keys silently, which would lose walls or people.
        if node not in self._flattened:  # after that it also holds the keys that it overrides
            self._flattened.add(node)
            seen = set()
            for key in (key for key, _ in node.value if isinstance(key, yaml.ScalarNode)):
                if key.value in seen:
                    raise _error(f"{key.value!r} is given twice", key)
                seen.add(key.value)
        super().flatten_mapping(node)

    def construct_document(self, node: yaml.Node) -> Any:
        self._flattened.clear()
        return super().construct_document(node)


# YAML 1.1 reads 1e-2 as text, 010 as 8, 1:30 as 90 and 2024-01-31 as a date. Here the last three stay text.
_Loader.yaml_implicit_resolvers = {
    first: [(tag, pattern) for tag, pattern in resolvers if tag.removeprefix(_TAG) in ("bool", "null", "merge")]
    for first, resolvers in _FastLoader.yaml_implicit_resolvers.items()
}
for _kind, _pattern in {
    "int": r"0|[1-9][0-9]{0,17}|0x[0-9a-fA-F]{1,15}",
    "float": r"([0-9]+\.[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+|\.(?i:inf|nan)",
}.items():
    _Loader.add_implicit_resolver(_TAG + _kind, re.compile(f"[-+]?({_pattern})$"), list("-+0123456789."))


class _PairsLoader(_Loader):
    def construct_pairs_with_lines(self, node: yaml.MappingNode) -> Pairs:
        # A key that a merge brings in is overridden by design, so it is no repeat.
        own = [pair for pair in node.value if pair[0].tag != _TAG + "merge"]
        _FastLoader.flatten_mapping(self, node)
        names = {str(key.value) for key, _ in own}
        merged = {str(pair[0].value): pair for pair in node.value if str(pair[0].value) not in names}
        return Pairs(
            [
                (
                    str(self.construct_object(key, True)).strip(),
                    self.construct_object(value, True),
                    key.start_mark.line + 1,
                )
                for key, value in (*merged.values(), *own)
            ]
        )


_PairsLoader.add_constructor(_TAG + "map", _PairsLoader.construct_pairs_with_lines)


@dataclass(slots=True)
class _Extent:
    """The size of a value, with its aliases expanded."""

    characters: int = 1
    depth: int = 0
    anchor: str | None = None
    key: str = ""  # of a list that has a limit
    items: int = 0


def _check_limits(text: str, source: object, lists: Mapping[str, size_limits.Limit]) -> None:
    """Runs before loading, because deep nesting crashes the parser and aliases can multiply without bound."""
    unfinished = [_Extent()]
    anchored = dict[str, _Extent]()
    aliased = 0
    last_scalar = ""
    event: Any
    for event in yaml.parse(text, _Loader):
        if getattr(event, "tag", None) not in (None, "!", _TAG + "str", _TAG + "float"):
            raise _error(f"the tag {event.tag!r} is not read", event)
        if isinstance(event, yaml.ScalarEvent):
            value = _Extent(len(event.value) + 1, 0, event.anchor)
            last_scalar = event.value
        elif isinstance(event, yaml.CollectionStartEvent):
            size_limits.YAML_DEPTH.check(len(unfinished), f"{source}: the nesting")
            key = last_scalar.strip().lower() if isinstance(event, yaml.SequenceStartEvent) else ""
            last_scalar = ""
            unfinished.append(_Extent(1, 1, event.anchor, key if key in lists else ""))
            anchored.pop(event.anchor or "", None)
            continue
        elif isinstance(event, yaml.CollectionEndEvent):
            value = unfinished.pop()
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchored:
                raise _error(f"*{event.anchor} names no value that ends before it", event)
            value = anchored[event.anchor]
            aliased += value.characters
            size_limits.YAML_ALIASES.check(aliased, f"{source}: what its aliases repeat")
            size_limits.YAML_DEPTH.check(len(unfinished) - 1 + value.depth, f"{source}: the nesting")
        else:
            continue
        if value.anchor:
            anchored[value.anchor] = value
        parent = unfinished[-1]
        parent.characters += value.characters
        parent.depth = max(parent.depth, value.depth + 1)
        parent.items += 1
        if parent.key and parent.items > lists[parent.key].maximum:
            lists[parent.key].check(parent.items, f"{source}, line {event.start_mark.line + 1}: {parent.key}")
