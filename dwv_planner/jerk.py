"""The jerk limit: how rollouts change speed under it, and how commands are held to it."""

import math

from cornerwise_core.geometry import Twist, approach
from cornerwise_core.kernels import inlined
from cornerwise_core.spatial.kinematics import speed_after
from dwv_planner.planning_context import KinematicLimits, PlanningContext

_SETTLING_TIME = 0.25  # s in which the last of a speed error is removed
_RAMP_DOWN_FRACTION = 0.6  # of the jerk limit, for easing off; the rest is kept for corrections
_MIN_TURN_SPEED = 0.1  # m/s; bounds the turn acceleration that the jerk limit allows


@inlined
def eased(limits: KinematicLimits, speed: float, accel: float, wanted: float, jerk: float, dt: float) -> float:
    """The speed after `dt` seconds of approaching `wanted` with no overshoot. It rests before it changes direction."""
    if jerk == math.inf:
        return speed_after(speed, wanted, limits.max_accel, limits.max_decel, dt)
    error = abs(wanted - speed)
    ideal = min(math.sqrt(2 * _RAMP_DOWN_FRACTION * jerk * error), error / max(_SETTLING_TIME, dt))
    target = speed + approach(accel, math.copysign(ideal, wanted - speed), jerk * dt) * dt
    target = 0.0 if target * speed < 0 and wanted * speed >= 0 else target
    target = min(max(target, min(limits.min_speed, speed, wanted)), max(limits.max_speed, speed, wanted))
    return speed_after(speed, target, limits.max_accel, limits.max_decel, dt)


@inlined
def eased_turn_accel(limits: KinematicLimits, speed: float, jerk: float) -> float:
    """A change of turn rate at speed is a sideways jerk."""
    return min(limits.max_turn_accel, _RAMP_DOWN_FRACTION * jerk / max(abs(speed), _MIN_TURN_SPEED))


@inlined
def braking_lag(decel: float, jerk: float) -> float:
    """Seconds by which a stop under the jerk limit must begin sooner."""
    return 0.0 if jerk == math.inf else _SETTLING_TIME + decel / jerk / 2


def limit_jerk(context: PlanningContext, wanted: Twist, lead: float, period: float) -> Twist:
    """The next command, on the way to having the velocity `wanted` in `lead` seconds."""
    speed, turn_rate = context.velocity
    jerk = context.max_jerk
    accel = approach(context.acceleration, (wanted.speed - speed) / lead, jerk * period)
    next_speed = speed + accel * period
    if next_speed * speed <= 0 and next_speed * wanted.speed <= 0:
        next_speed = 0.0
    turn_accel = eased_turn_accel(context.limits, speed, jerk)
    return Twist(next_speed, approach(turn_rate, wanted.turn_rate, turn_accel * period))
