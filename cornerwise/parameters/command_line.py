"""The settings that `--preset`, `--params` and `--set` give."""

from collections.abc import Sequence
from pathlib import Path

from cornerwise.parameters.reader import UserParameters
from cornerwise.settings import GROUPS, checked
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import InputError
from cornerwise_core.io.yaml_files import parse_yaml


def resolve(preset: str | None, params_file: Path | None, assignments: Sequence[str]) -> Settings:
    """`--set` beats the parameter file, which beats the preset."""
    overrides = UserParameters(params_file, None).for_one_process() if params_file else {}
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        if not equals:
            raise InputError(f"--set {assignment}: expected name=value")
        name = name.removesuffix(":").strip().lower()  # ROS's own spelling is name:=value
        overrides[name] = checked(name, next(iter(parse_yaml(text, f"--set {name}")), text), "--set")
    given_preset = overrides.pop("preset", "default")
    settings = Settings((preset or given_preset).strip().lower(), overrides)
    for group in GROUPS:
        _ = settings[group]
    return settings
