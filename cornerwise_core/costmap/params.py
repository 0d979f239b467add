"""Parameters of both costmaps."""

from dataclasses import dataclass

from cornerwise_core.config.params import Group, param


@dataclass(frozen=True)
class CostmapParams(Group):
    """The local and the global costmap."""

    prefix = "costmap."

    use_map: bool = param(True, "Wait for `map` and plan on it. When false, plan on what the laser has seen.")
    allow_unknown: bool = param(False, "Plan through unknown cells of the map, as is usual during SLAM.")
    resolution: float = param(
        0.05, "Cell size of the local costmap, and of the global one with no map.", "m", (0.02, 0.2)
    )
    obstacle_range: float = param(8.0, "Laser hits farther than this are not marked.", "m", (0.5, 50))
    local_inflation_radius: float = param(
        0.45, "How far beyond the outline the local planner feels things.", "m", (0.1, 3)
    )
    global_inflation_radius: float = param(1.2, "How far beyond the outline they push routes away.", "m", (0.1, 3))
    cost_scaling_factor: float = param(5.0, "Rate at which the published costs decay with distance.", "1/m", (0.1, 100))
