"""A variant is a preset and then any `--set` values, in one string: "paper sensors=both"."""

from cornerwise.parameters.command_line import resolve
from cornerwise_core.config.params import Settings


def settings_of(variant: str) -> Settings:
    preset, *assignments = variant.split()
    return resolve(preset, None, assignments)


def label(variant: str) -> str:
    words = variant.split()
    return ", ".join(f"`{word}`" for word in words if word != "default" or len(words) == 1)
