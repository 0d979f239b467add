"""Assembles the parts: the navigator, the in-process stack, the command line and reports.

Only the names here are public: the client for scripts (docs/scripting.md), and the stack with no ROS (docs/stack.md).
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cornerwise.client import Progress, Robot
    from cornerwise.runner.stack import Stack

__all__ = ["Progress", "Robot", "Stack"]


def __getattr__(name: str) -> Any:
    # Imported late, so that the command line can answer, and set up NumPy, before NumPy loads.
    if name in __all__:
        module = "cornerwise.runner.stack" if name == "Stack" else "cornerwise.client"
        return getattr(importlib.import_module(module), name)
    raise AttributeError(f"module 'cornerwise' has no attribute '{name}'")
