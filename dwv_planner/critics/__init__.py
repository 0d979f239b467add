"""A critic gives each candidate in a batch a cost. Each is weighted by the parameter `critics.<name>`."""

from collections.abc import Callable

from cornerwise_core.geometry import Floats
from dwv_planner.candidates import Candidates
from dwv_planner.critics import (
    blind_spots,
    clearance,
    danger,
    goal,
    heading,
    obstacles,
    path,
    people,
    progress,
    smoothness,
    speed,
)

Critic = Callable[[Candidates], Floats]

CRITICS: dict[str, Critic] = {
    module.__name__.rpartition(".")[2]: module.cost
    for module in (progress, path, obstacles, people, blind_spots, smoothness, heading, goal, speed, clearance, danger)
}
