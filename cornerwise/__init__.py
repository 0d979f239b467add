"""Assembles the parts: the navigator, the in-process stack, the command line and reports.

Only the names here are public. They are the client for scripts; see docs/scripting.md.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cornerwise.client import Progress, Robot

__all__ = ["Progress", "Robot"]


def __getattr__(name: str) -> Any:
    # Imported late, so that the command line can answer, and set up NumPy, before NumPy loads.
    if name in __all__:
        return getattr(importlib.import_module("cornerwise.client"), name)
    raise AttributeError(f"module 'cornerwise' has no attribute '{name}'")
