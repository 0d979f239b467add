"""The rule that the robot never drives into anyone. `docs/safety.md` states its assumptions."""

import math

import numpy as np

from cornerwise_core.geometry import Bools, Floats, Twist, lengths
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.spatial.footprint import Footprint, point_gap
from dwv_planner.braking import brake, first_steps
from dwv_planner.planning_context import PlanningContext
from dwv_planner.state_columns import YAW, X, Y

_MARGIN = 0.04  # m kept from a person's disc
_CLOSE_GAP = 0.6  # m
_TRACK_LAG = 0.2  # s for which someone may have stood still before their track shows it
_SAMPLE_SPACING = 0.08  # m between the places at which someone may stop
_MIN_APPROACH = 1e-9  # m in a step; only rounding, because anything more would add up over the cycles
_MIN_APPROACH_FRACTION = 0.2  # of the robot's travel; with less, a person at the margin is beside it


def stops_short(context: PlanningContext, states: Floats) -> Bools:
    """For each candidate, whether braking after its first step drives into nobody.

    Each person may keep walking, or stop anywhere on their way. Someone who walks into the robot's side or back is not
    driven into, so the robot is always free to move away from them.
    """
    people = context.people.confirmed
    if not len(people):
        return np.ones(len(states), bool)
    return _stops_short(
        brake(context, states), context.robot.shape, people.states, people.radii, context.params.time_step
    )


def guarded(context: PlanningContext, command: Twist, period: float) -> Twist:
    """`command` if it obeys the rule. If not, braking: with its steering if that obeys, or else on both axes."""
    robot = context.robot
    slowing = robot.towards(context.velocity, Twist(0.0, command.turn_rate), period)
    obeys = stops_short(context, first_steps(context, [command, slowing]))
    return command if obeys[0] else slowing if obeys[1] else robot.towards(context.velocity, Twist(), period)


def has_person_close(context: PlanningContext) -> bool:
    """Whether someone is so close that they may be why no move is safe."""
    people = context.people.confirmed
    gaps = lengths(people.states[:, :2] - context.pose.xy) - people.radii - context.robot.shape.circumscribed
    return bool((gaps < _CLOSE_GAP).any())


@kernel
def _stops_short(stops: Floats, footprint: Footprint, people: Floats, radii: Floats, dt: float) -> Bools:
    clear = np.ones(len(stops), np.bool_)
    for i in range(len(stops)):
        for step in range(1, stops.shape[1]):
            for person in range(len(radii)):
                if clear[i] and _drives_into(stops, i, step, footprint, people, person, radii[person], step * dt):
                    clear[i] = False
    return clear


@inlined
def _drives_into(
    stops: Floats, i: int, step: int, footprint: Footprint, people: Floats, person: int, radius: float, time: float
) -> bool:
    """Whether this step closes in on any place, within the margin, that the person can have reached by `time`."""
    dx = people[person, 0] - stops[i, step, X]
    dy = people[person, 1] - stops[i, step, Y]
    vx, vy = people[person, 2], people[person, 3]
    walked = math.sqrt(vx * vx + vy * vy) * (time + _TRACK_LAG)
    if dx * dx + dy * dy > (walked + radius + _MARGIN + footprint.circumscribed) ** 2:
        return False
    moved_x = stops[i, step, X] - stops[i, step - 1, X]
    moved_y = stops[i, step, Y] - stops[i, step - 1, Y]
    least = max(_MIN_APPROACH, _MIN_APPROACH_FRACTION * math.sqrt(moved_x * moved_x + moved_y * moved_y))
    samples = int(walked / _SAMPLE_SPACING) + 1
    for sample in range(samples + 1):
        when = (time + _TRACK_LAG) * sample / samples - _TRACK_LAG
        x, y = dx + vx * when, dy + vy * when
        gap = point_gap(footprint, stops[i, step, YAW], x, y)
        if gap < radius + _MARGIN:
            if point_gap(footprint, stops[i, step - 1, YAW], x + moved_x, y + moved_y) - gap > least:
                return True
            if gap < radius and when > 0:  # they walk into the robot here, and so get no farther
                return False
    return False
