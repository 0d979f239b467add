"""What every command passes through, whichever planner wanted it."""

import math

from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Twist
from cornerwise_core.safety.standstill import STANDSTILL, forbids_turning
from dwv_planner.braking import can_stop, first_steps
from dwv_planner.jerk import eased, limit_jerk
from dwv_planner.manners.params import MannersParams
from dwv_planner.people_guard import guarded, stops_short
from dwv_planner.planning_context import PlanningContext
from dwv_planner.speed_cap import cap_speed


class CommandFilter:
    """Applies the speed limits, the jerk limit where that is safe, the robot's limits, and last stopping for people.

    Attributes:
        acceleration: That of the last command, in m/s².
        brakes_for_person: Whether the last command was overruled.
    """

    def __init__(self, settings: Settings, period: float) -> None:
        self._stops_for_people = settings[MannersParams].stop_for_people
        self._period = period
        self.reset()

    def reset(self) -> None:
        self.acceleration = 0.0
        self.brakes_for_person = False

    def __call__(
        self, context: PlanningContext, wanted: Twist, *, is_smooth: bool, safety_limit: float = math.inf
    ) -> Twist:
        """`safety_limit` (m/s) counts on braking at once, so no command above it is smoothed."""
        robot = context.robot
        wanted = cap_speed(context, wanted, safety_limit, context.params.time_step if is_smooth else self._period)
        if abs(wanted.speed) <= STANDSTILL and forbids_turning(robot, context.limits.max_speed):
            wanted = Twist()
            is_smooth = False
        command = robot.clip(robot.towards(context.velocity, wanted, self._period))
        if is_smooth and context.params.max_jerk:
            smooth = robot.clip(robot.towards(context.velocity, self._smoothed(context, wanted), self._period))
            steps = first_steps(context, [smooth])
            if (
                abs(smooth.speed) <= safety_limit
                and can_stop(context, steps).all()
                and stops_short(context, steps).all()
            ):
                command = smooth
        obedient = robot.clip(guarded(context, command, self._period)) if self._stops_for_people else command
        self.brakes_for_person = obedient != command
        self.acceleration = (obedient.speed - context.velocity.speed) / self._period
        if abs(context.velocity.speed) > safety_limit + STANDSTILL:
            self.acceleration = 0.0  # to ease out of hard braking would take the speed far below the limit
        return obedient

    def _smoothed(self, context: PlanningContext, wanted: Twist) -> Twist:
        dt = context.params.time_step
        if wanted.speed == 0:  # an order to stop, where a planner would give the next step of its rollout
            speed = eased(context.limits, context.velocity.speed, context.acceleration, 0.0, context.max_jerk, dt)
            wanted = Twist(speed, wanted.turn_rate)
        return limit_jerk(context, wanted, dt, self._period)
