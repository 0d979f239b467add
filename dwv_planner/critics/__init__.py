"""A critic gives each candidate in a batch a cost. Each is weighted by the parameter `critics.<name>`."""

from collections.abc import Callable

from cornerwise_core.geometry import Floats
from dwv_planner.candidates import Candidates
from dwv_planner.critics import (
    blind_spots,
    clearance,
    consistency,
    danger,
    goal,
    heading,
    inverse_speed,
    map_cost,
    obstacles,
    path,
    path_end,
    path_offset,
    people,
    progress,
    smoothness,
    speed,
)

Critic = Callable[[Candidates], Floats]

_DEFAULT = (progress, path, obstacles, people, blind_spots, smoothness, consistency)
_PUBLISHED = (heading, goal, speed, clearance, danger, path_offset, path_end, map_cost, inverse_speed)
CRITICS: dict[str, Critic] = {module.__name__.rpartition(".")[2]: module.cost for module in _DEFAULT + _PUBLISHED}
