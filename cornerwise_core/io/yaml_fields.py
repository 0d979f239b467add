"""Checked access to a parsed YAML mapping, with errors that say where the bad value is."""

from __future__ import annotations

import reprlib
from collections.abc import Collection, Iterator
from typing import Any, NoReturn

import numpy as np

from cornerwise_core.errors import InputError, suggest
from cornerwise_core.geometry import Floats
from cornerwise_core.io import size_limits
from cornerwise_core.io.yaml_files import parse_yaml


def as_number(value: object) -> float | None:
    """A number within the limit, quoted or not; None for anything else."""
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        return None
    try:
        number = float(value)
    except (ValueError, OverflowError):
        return None
    return number if abs(number) <= size_limits.MAGNITUDE.maximum else None


class Fields:
    """Keys are matched in any letter case. With `known`, every other key is refused."""

    def __init__(self, mapping: object, where: str, known: Collection[str] | None = None) -> None:
        self.where = where
        if not isinstance(mapping, dict):
            raise InputError(f"{where}: expected 'key: value' lines, found {reprlib.repr(mapping)}")
        self._values: dict[str, Any] = {}
        for spelling, value in mapping.items():
            key = str(spelling).strip().lower()
            if known is not None and key not in known:
                raise InputError(f"{where}: unknown key {reprlib.repr(str(spelling))}; {suggest(key, known)}")
            if key in self._values:
                raise InputError(f"{where}: {reprlib.repr(key)} is given twice")
            if value is not None:
                self._values[key] = value

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def __getitem__(self, key: str) -> Any:
        if key not in self._values:
            raise InputError(f"{self.where}: '{key}' is missing")
        return self._values[key]

    def refuse(self, key: str, expected: str) -> NoReturn:
        raise InputError(f"{self.where}: {key} is {reprlib.repr(self[key])}; expected {expected}")

    def number(self, key: str, default: float | None = None) -> float:
        if default is not None and key not in self:
            return default
        number = as_number(self[key])
        return self.refuse(key, "a number" + _size_hint(self[key])) if number is None else number

    def positive(
        self, key: str, default: float | None = None, limit: size_limits.Limit = size_limits.MAGNITUDE
    ) -> float:
        number = self.number(key, default)
        limit.check(number, f"{self.where}: {key}, {number:g},")
        return number if number > 0 else self.refuse(key, "a number above 0")

    def text(self, key: str) -> str:
        value = self[key]
        if isinstance(value, bool | float):  # parsing has lost the original spelling
            self.refuse(key, "text; put it in quotes")
        return str(value).strip() if isinstance(value, str | int) and str(value).strip() else self.refuse(key, "text")

    def choice(self, key: str, choices: Collection[str], default: str | None = None) -> str:
        if default is not None and key not in self:
            return default
        word = str(self[key]).strip().lower()
        return word if word in choices else self.refuse(key, f"one of {', '.join(choices)}")

    def vector(self, key: str, names: str) -> Floats:
        """A list of numbers whose meanings are `names`, such as "x, y"."""
        row = _row(self[key], names)
        return self.refuse(key, f"numbers [{names}]{_size_hint(self[key])}") if row is None else np.array(row)

    def table(self, key: str, names: str, at_least: int = 0, limit: size_limits.Limit | None = None) -> Floats:
        """A list of such vectors."""
        rows = self[key] if at_least or key in self else []
        if not isinstance(rows, list) or len(rows) < at_least:
            self.refuse(key, f"a list of {f'at least {at_least} ' if at_least > 1 else ''}[{names}]")
        if limit:
            limit.check(len(rows), f"{self.where}: {key}")
        table = [_row(row, names) for row in rows]
        if None in table:
            bad = table.index(None)
            expected = f"numbers [{names}]{_size_hint(rows[bad])}"
            raise InputError(f"{self.where}: {key}[{bad}] is {reprlib.repr(rows[bad])}; expected {expected}")
        return np.array(table, float).reshape(-1, names.count(",") + 1)

    def section(self, key: str, known: Collection[str]) -> Fields:
        return Fields(self[key], f"{self.where}: {key}", known)

    def sections(self, key: str, known: Collection[str], limit: size_limits.Limit) -> list[Fields]:
        items = self._values.get(key, [])
        if not isinstance(items, list):
            self.refuse(key, "a list")
        limit.check(len(items), f"{self.where}: {key}")
        return [Fields(item, f"{self.where}: {key}[{index}]", known) for index, item in enumerate(items)]


def parse_table(text: str, name: str, names: str, limit: size_limits.Limit | None = None) -> Floats:
    """A table that a parameter holds as text, because ROS has no nested lists."""
    group, _, key = name.rpartition(".")
    return Fields({key: next(iter(parse_yaml(text, name)), [])}, group).table(key, names, limit=limit)


def _size_hint(given: object) -> str:
    values = given if isinstance(given, list) else [given]
    is_large = any(type(value) in (int, float) and as_number(value) is None for value in values)
    return f" of at most {size_limits.MAGNITUDE}" if is_large else ""


def _row(values: object, names: str) -> list[float] | None:
    if not isinstance(values, list) or len(values) != names.count(",") + 1:
        return None
    numbers = [number for value in values if (number := as_number(value)) is not None]
    return numbers if len(numbers) == len(values) else None
