"""Parameters of the global planner."""

from dataclasses import dataclass

from cornerwise_core.params import Group, param


@dataclass(frozen=True)
class PlannerParams(Group):
    """Routes and their timing."""

    prefix = "planner."

    method: str = param(
        "flow", "Follow the flow, or the shortest route.", choices=("flow", "shortest"), plain="shortest"
    )
    tolerance: float = param(0.35, "How far from a goal that does not fit the robot a route may end.", "m", (0, 5))
    wall_weight: float = param(1.0, "How strongly routes keep away from walls.", "", (0, 100))
    risk_weight: float = param(1.0, "Extra cost of a metre at a blind spot or in someone's way.", "", (0, 100))
    people_horizon: float = param(2.0, "How far ahead walking people add risk.", "s", (0, 10))
    commitment: float = param(0.1, "Share by which a new route must beat the last one to replace it.", "", (0, 1))
    band_width: float = param(1.2, "Width of the band round the best route that the fluid flows in.", "m", (0.3, 10))
    smoothing: float = param(0.3, "Bends shorter than this are smoothed away where there is room.", "m", (0.05, 2))
    max_sideways_accel: float = param(
        0.5, "The timed trajectory slows for curves to stay within this.", "m/s²", (0.05, 20)
    )
    unmapped_margin: float = param(
        6.0, "With no map, how far round the start and goal routes may stray.", "m", (1, 100)
    )
