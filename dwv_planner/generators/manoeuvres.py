"""Candidates that steer along the path, after first waiting, turning aside or backing up.

An arc cannot follow a winding corridor, wait and then go, or dodge and return. These can, because each is a small
feedback controller rolled out under the robot's acceleration limits. The last choice is offered again, with variations,
so a good manoeuvre is both finished and refined.
"""

import math

import numpy as np

from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Floats, Pose, Twist, approach, bearing, wrap
from cornerwise_core.kernels import inlined, kernel
from dwv_planner.generators.base import Generator, blank_states, record, turned
from dwv_planner.generators.primitives import (
    END_TIME,
    END_TIMES,
    FINAL_SPEED,
    FIRST_SEGMENT,
    HEADING,
    HEADINGS,
    LATERAL_OFFSET,
    SECOND_SEGMENT,
    SPEED_FRACTION,
    SPEED_FRACTIONS,
    basic_primitives,
    creep_primitives,
    evasive_primitives,
    variations,
)
from dwv_planner.jerk import braking_lag, eased, eased_turn_accel
from dwv_planner.params import ControllerParams, LocalPlannerParams
from dwv_planner.path_handler import ReferencePath, follow_index
from dwv_planner.planning_context import KinematicLimits, PlanningContext
from dwv_planner.state_columns import SPEED, TURN_RATE, YAW, X, Y

_MIN_LOOKAHEAD_DISTANCE = 0.2  # m, at rest
_LOOKAHEAD_TIME = 0.45  # s of travel added to it
_PATH_DIRECTION_DISTANCE = 1.0  # m along the path to the point that heading offsets are measured from
_OFFSET_FADE_DISTANCE = 1.0  # m before a stop within which the lateral offset fades to zero
_STOP_SHORT_DISTANCE = 0.02  # m before the end of the path at which the robot plans to stop
_HOLD_HEADING_DISTANCE = 0.03  # m from the end within which the robot no longer steers
_MIN_PURSUIT_DISTANCE = 0.1  # m; bounds the pure-pursuit gain
_TURN_GAIN = 3.5  # 1/s
_ROTATE_IN_PLACE_ANGLE = 1.2  # rad of heading error at which the robot turns on the spot
_BRAKING_FRACTION = 0.7  # of the acceleration limits, for planned stops
_MIN_END_TIME = -0.3  # s; a finished segment stays near zero, so that a variation can bring it back
_NUM_EVASIVE = 680
_NUM_DYNAMIC_VARIATIONS = 140  # with people nearby
_NUM_STATIC_VARIATIONS = 20


class Manoeuvres(Generator):
    def __init__(self, settings: Settings) -> None:
        self._dt = settings[LocalPlannerParams].time_step
        self._period = 1 / settings[ControllerParams].controller_frequency
        self._static_set = basic_primitives()
        self._creep_set = creep_primitives()
        self._dynamic_set = np.vstack([self._static_set, evasive_primitives(_NUM_EVASIVE)])
        self._primitives = self._static_set
        self._rng = np.random.default_rng(0)
        self._previous: Floats | None = None

    def generate(self, context: PlanningContext) -> Floats:
        pose = context.pose
        reference_path = context.reference_path
        people_nearby = context.is_evading and context.prediction.counts.any()
        x, y = reference_path.points[
            min(math.ceil(_PATH_DIRECTION_DISTANCE / reference_path.spacing), len(reference_path.points) - 1)
        ]
        primitives = (self._dynamic_set if people_nearby else self._static_set).copy()
        path_direction = math.atan2(y - pose.y, x - pose.x)
        primitives[:, HEADINGS] += np.where(
            primitives[:, SPEED_FRACTIONS] < 0, pose.yaw, path_direction
        )  # offsets become headings
        if context.cannot_rotate:
            primitives = np.vstack([primitives, self._creep_set])
            primitives[-len(self._creep_set) :, HEADINGS] += pose.yaw
        last = self._previous if self._previous is not None and len(context.previous_trajectory) else primitives[0]
        others = variations(last, _NUM_DYNAMIC_VARIATIONS if people_nearby else _NUM_STATIC_VARIATIONS, self._rng)
        self._primitives = np.vstack([primitives, others])
        return _roll_out(
            pose,
            context.velocity,
            context.acceleration,
            context.limits,
            context.max_jerk,
            reference_path,
            self._primitives,
            context.steps,
            self._dt,
        )

    def note_choice(self, index: int | None) -> None:
        self._previous = None if index is None else self._primitives[index].copy()
        if self._previous is not None:
            self._previous[END_TIMES] = np.maximum(self._previous[END_TIMES] - self._period, _MIN_END_TIME)


@kernel
def _roll_out(
    pose: Pose,
    velocity: Twist,
    acceleration: float,
    limits: KinematicLimits,
    jerk: float,
    reference_path: ReferencePath,
    primitives: Floats,
    steps: int,
    dt: float,
) -> Floats:
    count = len(primitives)
    states = blank_states(count, steps)
    indices = np.zeros(count, np.int64)
    cos = np.full(count, math.cos(pose.yaw))
    sin = np.full(count, math.sin(pose.yaw))
    for i in range(count):
        record(states, i, 0, pose.x, pose.y, pose.yaw, velocity.speed, velocity.turn_rate)
    headings = np.empty(count)
    cruises = np.empty(count)
    gains = np.empty(count)
    accels = np.full(count, acceleration)
    reaction = dt + braking_lag(limits.max_decel, jerk)
    for step in range(steps):
        now = (step + 0.5) * dt
        for i in range(count):
            x, y = states[i, step, X], states[i, step, Y]
            indices[i] = follow_index(reference_path, indices[i], x, y)
            first_end = primitives[i, FIRST_SEGMENT + END_TIME]
            if now < max(first_end, primitives[i, SECOND_SEGMENT + END_TIME]):
                segment = FIRST_SEGMENT if now < first_end else SECOND_SEGMENT
                fraction = primitives[i, segment + SPEED_FRACTION]
                headings[i] = primitives[i, segment + HEADING]
                gains[i] = _TURN_GAIN
                cruises[i] = fraction * (limits.max_speed if fraction > 0 else -limits.min_speed)
            else:
                yaw = states[i, step, YAW]
                speed = states[i, step, SPEED]
                offset = primitives[i, LATERAL_OFFSET]
                headings[i], cruise, gains[i] = _pure_pursuit(
                    limits, reference_path, indices[i], x, y, yaw, speed, offset, reaction
                )
                cruises[i] = min(cruise, primitives[i, FINAL_SPEED] * limits.max_speed)
        _advance(limits, jerk, states.T, step, headings, cruises, gains, accels, cos, sin, dt)
    return states


@kernel
def _advance(
    limits: KinematicLimits,
    jerk: float,
    states: Floats,
    step: int,
    headings: Floats,
    cruises: Floats,
    gains: Floats,
    accels: Floats,
    cos: Floats,
    sin: Floats,
    dt: float,
) -> None:
    """One step for every candidate in `states` [column, step, candidate]. Each loop is vectorised."""
    yaws = states[YAW, step]
    speeds = states[SPEED, step]
    rates = states[TURN_RATE, step]
    new_speeds = states[SPEED, step + 1]
    new_rates = states[TURN_RATE, step + 1]
    for i in range(len(yaws)):
        turn_accel = eased_turn_accel(limits, speeds[i], jerk)
        want_speed, want_turn = _steer(limits, turn_accel, wrap(headings[i] - yaws[i]), cruises[i], gains[i])
        new_speeds[i] = eased(limits, speeds[i], accels[i], want_speed, jerk, dt)
        accels[i] = (new_speeds[i] - speeds[i]) / dt
        new_rates[i] = approach(rates[i], want_turn, turn_accel * dt)
    moved = (speeds + new_speeds) / 2 * dt
    turns = (rates + new_rates) / 2 * dt
    xs = states[X, step]
    ys = states[Y, step]
    new_xs = states[X, step + 1]
    new_ys = states[Y, step + 1]
    for i in range(len(yaws)):
        c, s = turned(cos[i], sin[i], turns[i] / 2)
        cos[i], sin[i] = turned(c, s, turns[i] / 2)
        new_xs[i] = xs[i] + moved[i] * c
        new_ys[i] = ys[i] + moved[i] * s
    new_yaws = states[YAW, step + 1]
    for i in range(len(yaws)):
        new_yaws[i] = yaws[i] + turns[i]


@inlined
def _pure_pursuit(
    limits: KinematicLimits,
    reference_path: ReferencePath,
    index: int,
    x: float,
    y: float,
    yaw: float,
    speed: float,
    offset: float,
    reaction: float,
) -> tuple[float, float, float]:
    """The heading to a point ahead on the path, the speed that can stop at its end, and a steering gain."""
    last = len(reference_path.points) - 1
    target = min(
        index + 1 + int((_MIN_LOOKAHEAD_DISTANCE + _LOOKAHEAD_TIME * abs(speed)) / reference_path.spacing), last
    )
    beyond = (last - target) * reference_path.spacing if reference_path.stops else math.inf
    aside = offset * min(beyond / _OFFSET_FADE_DISTANCE, 1.0)
    dx = reference_path.points[target, 0] - aside * reference_path.tangents[target, 1] - x
    dy = reference_path.points[target, 1] + aside * reference_path.tangents[target, 0] - y
    distance = math.sqrt(dx * dx + dy * dy)
    braking_distance = max(distance + beyond - abs(speed) * reaction - _STOP_SHORT_DISTANCE, 0.0)
    cruise = math.sqrt(2 * _BRAKING_FRACTION * limits.max_decel * braking_distance)
    heading = bearing(dx, dy) if distance + beyond > _HOLD_HEADING_DISTANCE else yaw
    gain = max(_TURN_GAIN, 2 * speed / max(distance, _MIN_PURSUIT_DISTANCE))
    return heading, cruise, gain


@inlined
def _steer(limits: KinematicLimits, turn_accel: float, error: float, cruise: float, gain: float) -> tuple[float, float]:
    """The speed and turn rate that remove a heading error without overshoot. A larger error gives less speed."""
    size = abs(error)
    turn = min(gain * size, math.sqrt(2 * _BRAKING_FRACTION * turn_accel * size), limits.max_turn_rate)
    return cruise * max(1 - size * size * _ROTATE_IN_PLACE_ANGLE**-2, 0.0), math.copysign(turn, error)
