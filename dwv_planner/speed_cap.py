"""Holds a wanted velocity to the speed limits, whoever wanted it."""

import math

from cornerwise_core.geometry import Twist
from cornerwise_core.safety.standstill import STANDSTILL
from dwv_planner.jerk import eased
from dwv_planner.planning_context import PlanningContext


def cap_speed(context: PlanningContext, wanted: Twist, safety_limit: float, lead: float) -> Twist:
    """`wanted`, slowed to the limits on the same arc. It is the velocity to have in `lead` seconds.

    A robot that is too fast eases down to a limit under the jerk limit, but brakes hard for `safety_limit` (m/s).
    """
    robot = context.robot
    wanted = robot.clip(wanted)
    top = min(_eased_limit(context, wanted.speed, lead), safety_limit)
    if top <= STANDSTILL:
        top = 0.0
    if abs(wanted.speed) <= top:
        return wanted
    if abs(wanted.speed) <= STANDSTILL:  # a turn on the spot
        return Twist(0.0, wanted.turn_rate)
    speed = math.copysign(top, wanted.speed)
    reached = robot.towards(context.velocity, Twist(speed), lead).speed  # above the limit while the base brakes
    return Twist(speed, wanted.turn_rate * min(max(speed / wanted.speed, reached / wanted.speed), 1.0))


def _eased_limit(context: PlanningContext, wanted_speed: float, lead: float) -> float:
    """The top speed in the wanted direction, in m/s."""
    limits = context.limits
    limit = float(limits.max_speed if wanted_speed > 0 else limits.min_speed)
    speed = context.velocity.speed
    is_too_fast = speed * wanted_speed > 0 and abs(speed) > abs(limit) + STANDSTILL
    if not (is_too_fast and context.params.max_jerk):
        return abs(limit)
    return max(abs(limit), abs(eased(limits, speed, context.acceleration, limit, context.max_jerk, lead)))
