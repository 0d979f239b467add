"""One definition per parameter. The ROS declaration, the validation and the reference page all come from it."""

from __future__ import annotations

import dataclasses
import json
import reprlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar, cast

from cornerwise_core.config.experiments import EXPERIMENTS
from cornerwise_core.errors import InputError, suggest
from cornerwise_core.io.yaml_fields import as_number

PRESETS = ("default", "paper", "plain", *EXPERIMENTS)

Value = bool | int | float | str | tuple[str, ...]
_V = TypeVar("_V")
_G = TypeVar("_G", bound="Group")


@dataclass(frozen=True)
class Spec:
    """What a parameter means and accepts. Its type is the type of its default."""

    default: Value
    meaning: str
    unit: str
    limits: tuple[float, float] | None
    choices: tuple[str, ...]
    presets: Mapping[str, Value]

    def default_for(self, preset: str) -> Value:
        inherited = self.default_for("paper") if preset in EXPERIMENTS else self.default
        return self.presets.get(preset, inherited)

    @property
    def accepts(self) -> str:
        if isinstance(self.default, bool):
            return "true or false"
        if isinstance(self.default, tuple):
            return f"a list of {', '.join(self.choices) or 'names'}"
        if self.limits:
            kind = "a whole number" if isinstance(self.default, int) else "a number"
            return f"{kind} from {self.limits[0]:g} to {self.limits[1]:g} {self.unit}".rstrip()
        return f"one of {', '.join(self.choices)}" if self.choices else "text"

    def check(self, name: str, value: object) -> Value:
        """The value in this parameter's own type."""
        checked = self._convert(value)
        if checked is None:
            raise InputError(f"{name} is {reprlib.repr(value)}; expected {self.accepts}")
        return checked

    def _convert(self, value: object) -> Value | None:
        if isinstance(self.default, bool):
            return {"true": True, "false": False}.get(str(value).strip().lower())
        if isinstance(self.default, tuple):
            if value in ("", [], (), [""]) and not self.choices:  # a ROS parameter file cannot hold an empty list
                return ()
            items = value.split(",") if isinstance(value, str) else value
            words = [self._word(item) for item in items] if isinstance(items, list | tuple) else []
            return tuple(word for word in words if word) if words and all(words) else None
        if self.limits:
            number = as_number(value)
            if number is None or not self.limits[0] <= number <= self.limits[1]:
                return None
            return number if isinstance(self.default, float) else int(number) if number.is_integer() else None
        if value == self.default:  # even if that is empty
            return self.default
        # ROS has no nested lists, so a footprint travels as text, as in Nav2.
        nested = isinstance(value, list) and str(self.default).startswith("[")
        return self._word(json.dumps(value, default=str) if nested else value)

    def _word(self, value: object) -> str | None:
        if not isinstance(value, str) or not (word := value.strip()):
            return None
        return word if not self.choices else word.lower() if word.lower() in self.choices else None


def for_ros(value: Value) -> object:
    return list(value) or [""] if isinstance(value, tuple) else value


def param(
    default: _V,
    meaning: str,
    unit: str = "",
    limits: tuple[float, float] | None = None,
    *,
    choices: tuple[str, ...] = (),
    paper: _V | None = None,
    plain: _V | None = None,
) -> _V:
    """Define a field of a `Group`. `paper` and `plain` are its values under those presets, where they differ.

    The presets in `EXPERIMENTS` inherit the value for `paper`.
    """
    presets = {name: cast(Value, value) for name, value in (("paper", paper), ("plain", plain)) if value is not None}
    spec = Spec(cast(Value, default), meaning, unit, limits, choices, presets)
    return dataclasses.field(default=default, metadata={"spec": spec})


def _with_experiments(name: str, spec: Spec) -> Spec:
    own = {preset: cast(Value, values[name]) for preset, values in EXPERIMENTS.items() if name in values}
    return dataclasses.replace(spec, presets={**spec.presets, **own}) if own else spec


@dataclass(frozen=True)
class Group:
    """Parameters that belong together. Their full names are `prefix` plus the field's name."""

    prefix: ClassVar[str] = ""
    owns_prefix: ClassVar[bool] = True  # if so, an unknown name under the prefix is a mistake

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            checked = field.metadata["spec"].check(self.prefix + field.name, getattr(self, field.name))
            object.__setattr__(self, field.name, checked)

    @classmethod
    def specs(cls) -> dict[str, Spec]:
        specs = {cls.prefix + field.name: field.metadata["spec"] for field in dataclasses.fields(cls)}
        return {name: _with_experiments(name, spec) for name, spec in specs.items()}


@dataclass(frozen=True)
class Settings:
    """A preset, and the parameter values that override it. `settings[SomeGroup]` gives one group of parameters.

    Args:
        preset: "default", "paper" (the methods as published), "plain" (a stock stack), or one paper's experiment, as
            docs/papers.md lists them.
        overrides: Values by full name, such as `{"robot.max_speed": 0.5}`. docs/parameters.md gives the units.

    Raises:
        InputError: The preset is unknown. An override is checked later, when its group is read.
    """

    preset: str = "default"
    overrides: Mapping[str, Any] = dataclasses.field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.preset not in PRESETS:
            raise InputError(f"preset is {self.preset!r}; expected one of {', '.join(PRESETS)}")

    def __getitem__(self, group: type[_G]) -> _G:
        """The group's values. Raises InputError for a bad value, or an unknown name with the group's prefix."""
        self._check_spelling(group)
        values = {name: self.overrides.get(name, spec.default_for(self.preset)) for name, spec in group.specs().items()}
        return group(**{name.removeprefix(group.prefix): value for name, value in values.items()})

    def over(self, weaker: Mapping[str, Any]) -> Settings:
        """A copy that also has the values in `weaker`, by full name. Where both set a name, these settings win."""
        return Settings(self.preset, {**weaker, **self.overrides})

    def _check_spelling(self, group: type[Group]) -> None:
        """Only within one prefix, because the groups that hold the other names may never be imported."""
        prefix = group.prefix
        if group.owns_prefix and (
            given := [name for name in self.overrides if prefix and name.rpartition(".")[0] == prefix[:-1]]
        ):
            known = [
                name for each in (group, *Group.__subclasses__()) if each.prefix == prefix for name in each.specs()
            ]
            if unknown := [name for name in given if name not in known]:
                raise InputError(f"unknown parameter '{unknown[0]}'; {suggest(unknown[0], known)}")
