"""Loads a user's own critic."""

import importlib
import runpy
from pathlib import Path

import numpy as np

from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Floats
from dwv_planner.candidates import Candidates
from dwv_planner.critics import Critic


def load_critic(source: str) -> Critic:
    """`source` is a Python file or a module's name. It must define `cost(candidates)`."""
    where = f"critics.plugins: {source}"
    try:
        is_file = source.endswith(".py")
        names = runpy.run_path(str(Path(source).expanduser())) if is_file else vars(importlib.import_module(source))
    except Exception as error:
        raise InputError(f"{where} cannot be loaded ({type(error).__name__}: {error})") from None
    if not callable(names.get("cost")):
        raise InputError(f"{where} has no function 'cost'; expected cost(candidates), giving a number for each")

    def checked(candidates: Candidates) -> Floats:
        try:
            costs = np.asarray(names["cost"](candidates), float)
        except Exception as error:
            raise InputError(f"{where} failed ({type(error).__name__}: {error})") from error
        if costs.shape != (len(candidates),):
            raise InputError(f"{where} gave costs of shape {costs.shape}; expected ({len(candidates)},)")
        return costs

    return checked
