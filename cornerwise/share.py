"""Finds the files that ship with the package."""

from pathlib import Path

from cornerwise_core.errors import InputError


def shared_file(relative: str) -> Path:
    """In a checkout, or else under the prefix that pip or colcon installed into."""
    parents = Path(__file__).resolve().parents
    for folder in (parents[1], *(parent / "share/cornerwise" for parent in parents)):
        if (folder / relative).exists():
            return folder / relative
    raise InputError(f"{relative} is missing from this installation of cornerwise")


def shipped_scenarios() -> dict[str, Path]:
    return {file.stem: file for file in shared_file("worlds/demo.yaml").parent.glob("*.yaml")}
