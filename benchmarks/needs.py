"""What a section may need that the repository does not hold: public data, and the peers that we are timed against."""

import importlib
from pathlib import Path
from types import ModuleType

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"


class MissingError(Exception):
    """A section cannot run here. The message says what it needs."""


def shared(name: str) -> Path:
    if not (SHARED / name).exists():
        raise MissingError(f"needs ../shared/{name}, which is not part of the repository")
    return SHARED / name


def module(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise MissingError(f"needs {name}, which cannot be imported ({error})") from None
