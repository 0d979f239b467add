"""Generators turn a scene into states [candidate, step, x y yaw speed turn_rate], all within the robot's limits."""

from collections.abc import Callable

from cornerwise_core.geometry import Floats
from cornerwise_core.params import Settings
from dwv_planner.generators.dwa import Dwa
from dwv_planner.generators.dwv import Dwv
from dwv_planner.generators.manoeuvres import Manoeuvres
from dwv_planner.scene import Scene

Generator = Callable[[Scene], Floats]

GENERATORS: dict[str, Callable[[Settings], Generator]] = {"dwa": Dwa, "dwv": Dwv, "manoeuvres": Manoeuvres}
