"""Parameters of the global planner."""

from dataclasses import dataclass

from cornerwise_core.config.params import Group, param

MAX_TOLERANCE = 5  # m


@dataclass(frozen=True)
class PlannerParams(Group):
    """The global planner."""

    prefix = "planner."

    method: str = param(
        "flow",
        "Follow the flow, the gradient of a navigation function, or the shortest route. `straight` avoids nothing.",
        choices=("flow", "gradient", "shortest", "straight"),
        plain="shortest",
    )
    tolerance: float = param(
        0.35, "How far from a goal that does not fit the robot a route may end.", "m", (0, MAX_TOLERANCE)
    )
    squeeze: float = param(
        0.05, "How much of `robot.margin` may be given up to the map's walls if there is no other way.", "m", (0, 1)
    )
    wall_weight: float = param(1.0, "How strongly routes keep away from walls.", "", (0, 100))
    risk_weight: float = param(3.0, "Extra cost of a metre at a blind spot or in someone's way.", "", (0, 100))
    graded_weight: float = param(5.0, "Extra cost of a metre at the top grade of the map or the mask.", "", (0, 100))
    people_horizon: float = param(2.0, "How far ahead walking people add risk.", "s", (0, 10))
    expected_wait: float = param(
        10.0,
        "Least time that someone in the way is expected to stay; 0 always takes a detour.",
        "s",
        (0, 3600),
        paper=0.0,
        plain=0.0,
    )
    commitment: float = param(0.1, "Fraction by which a new route must beat the last one to replace it.", "", (0, 1))
    smoother: str = param(
        "least_squares",
        "How a streamline becomes a route. All but the first are as published.",
        choices=("least_squares", "fine_cells", "cell_centres", "cell_edges", "ferguson_coons"),
        paper="cell_edges",
    )
    smoothing: float = param(0.3, "Bends shorter than this are smoothed away where there is room.", "m", (0.05, 2))
    unmapped_margin: float = param(
        6.0, "With no map, how far round the start and goal routes may stray.", "m", (1, 100)
    )
    arrive_at_goal_stamp: bool = param(False, "Take a goal's stamp, if it is in the future, as the time to arrive.")


@dataclass(frozen=True)
class FlowParams(Group):
    """The fluid that flows from the robot to the goal."""

    prefix = "flow."

    solver: str = param(
        "darcy",
        "The slow-flow limit in one solve, or Navier-Stokes by SIMPLE.",
        choices=("darcy", "navier_stokes"),
        paper="navier_stokes",
    )
    band_width: float = param(
        1.2, "Width of the band round the best route that it flows in.", "m", (0.3, 10), paper=2.0
    )
    cell_size: float = param(0.1, "Size of its cells, rounded to whole cells of the map.", "m", (0.01, 1), paper=0.2)
    reynolds_number: float = param(10.0, "SIMPLE: the source's flow over the viscosity.", "", (0.01, 10_000))
    tolerance: float = param(1e-3, "SIMPLE: largest residual, as a fraction of the source's flow.", "", (1e-12, 0.1))
    max_iterations: int = param(1000, "SIMPLE: planning fails if it has not converged by then.", "", (1, 1_000_000))


@dataclass(frozen=True)
class GradientParams(Group):
    """The gradient method's risk from each walking person."""

    prefix = "gradient."

    lookahead: float = param(1.0, "The risk is centred where they will be after this long.", "s", (0, 10))
    spread_growth: float = param(0.5, "Its variance along their way, per squared speed.", "s²", (0, 100))
    least_spread: float = param(0.4, "Its standard deviation across their way.", "m", (0.05, 5))
    gain: float = param(20.0, "Risk per unit of probability density.", "m²", (0, 1000))


@dataclass(frozen=True)
class TrajectoryParams(Group):
    """Limits for comfort on timed trajectories. The robot's own limits apply as well."""

    prefix = "trajectory."

    max_accel: float = param(0.5, "Speeding up and braking.", "m/s²", (0.01, 20))
    max_sideways_accel: float = param(0.5, "The trajectory slows for curves to stay within this.", "m/s²", (0.05, 20))
    max_jerk: float = param(1.5, "Change of acceleration, in any direction.", "m/s³", (0.1, 1000))


GROUPS = (PlannerParams, FlowParams, GradientParams, TrajectoryParams)
