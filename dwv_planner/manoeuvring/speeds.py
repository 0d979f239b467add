"""How fast a manoeuvre is driven."""

from cornerwise_core.geometry import Floats
from dwv_planner.planning_context import PlanningContext

_CONTACT_SPEED = 0.1  # m/s with no gap beside the outline
_SPEED_PER_GAP = 3.0  # 1/s
_BRAKING_FRACTION = 0.5  # of the braking limit, for planned stops
_ARRIVAL_GAIN = 3.0  # 1/s
_ARRIVAL_SPEED = 0.01  # m/s at the very end, so that the end is reached


def speed_beside(gaps: Floats) -> Floats:
    """The speed (m/s) of the outline at these gaps (m) from an obstacle."""
    return _CONTACT_SPEED + _SPEED_PER_GAP * gaps.clip(0)


def speed_to_arrive(context: PlanningContext, distance: float) -> float:
    """The speed (m/s) from which the robot comes gently to rest in `distance` (m)."""
    braking = context.robot.speed_to_stop_in(_BRAKING_FRACTION * distance)
    return min(braking, _ARRIVAL_SPEED + _ARRIVAL_GAIN * distance)
