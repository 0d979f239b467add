"""Generators turn the planning context into candidate trajectories."""

from collections.abc import Callable

from cornerwise_core.config.params import Settings
from dwv_planner.generators.base import Generator
from dwv_planner.generators.dwa import Dwa
from dwv_planner.generators.dwv import Dwv
from dwv_planner.generators.manoeuvres import Manoeuvres

GENERATORS: dict[str, Callable[[Settings], Generator]] = {"dwa": Dwa, "dwv": Dwv, "manoeuvres": Manoeuvres}
