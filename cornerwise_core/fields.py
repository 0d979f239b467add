"""Checked access to a parsed YAML mapping, with errors that say where the bad value is."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Collection
from typing import Any, NoReturn

import numpy as np

from cornerwise_core.errors import InputError, suggest
from cornerwise_core.geometry import Floats


def as_number(value: object) -> float | None:
    """A finite number, quoted or not; None for anything else."""
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        return None
    try:
        number = float(value)
    except (ValueError, OverflowError):
        return None
    return number if math.isfinite(number) else None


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
                raise InputError(f"{where}: unknown key '{spelling}'; {suggest(key, known)}")
            if key in self._values:
                raise InputError(f"{where}: '{key}' is given twice")
            if value is not None:
                self._values[key] = value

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
        return self.refuse(key, "a number") if number is None else number

    def positive(self, key: str, default: float | None = None) -> float:
        number = self.number(key, default)
        return number if number > 0 else self.refuse(key, "a number above 0")

    def text(self, key: str) -> str:
        value = self[key]
        return str(value).strip() if isinstance(value, str | int) and str(value).strip() else self.refuse(key, "text")

    def choice(self, key: str, choices: Collection[str], default: str | None = None) -> str:
        if default is not None and key not in self:
            return default
        word = str(self[key]).strip().lower()
        return word if word in choices else self.refuse(key, f"one of {', '.join(choices)}")

    def vector(self, key: str, names: str) -> Floats:
        """A list of numbers whose meanings are `names`, such as "x, y"."""
        row = _row(self[key], names)
        return self.refuse(key, f"numbers [{names}]") if row is None else np.array(row)

    def table(self, key: str, names: str, at_least: int = 0) -> Floats:
        """A list of such vectors."""
        rows = self[key] if at_least or key in self else []
        if not isinstance(rows, list) or len(rows) < at_least:
            self.refuse(key, f"a list of {f'at least {at_least} ' if at_least > 1 else ''}[{names}]")
        table = [_row(row, names) for row in rows]
        if None in table:
            bad = table.index(None)
            raise InputError(f"{self.where}: {key}[{bad}] is {reprlib.repr(rows[bad])}; expected numbers [{names}]")
        return np.array(table, float).reshape(-1, names.count(",") + 1)

    def section(self, key: str, known: Collection[str]) -> Fields:
        return Fields(self[key], f"{self.where}: {key}", known)

    def sections(self, key: str, known: Collection[str]) -> list[Fields]:
        items = self._values.get(key, [])
        if not isinstance(items, list):
            self.refuse(key, "a list")
        return [Fields(item, f"{self.where}: {key}[{index}]", known) for index, item in enumerate(items)]


def _row(values: object, names: str) -> list[float] | None:
    if not isinstance(values, list) or len(values) != names.count(",") + 1:
        return None
    numbers = [number for value in values if (number := as_number(value)) is not None]
    return numbers if len(numbers) == len(values) else None
