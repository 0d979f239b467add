"""Candidates that steer along the path, after first waiting, veering or backing off.

An arc cannot follow a winding corridor, wait and then go, or dodge and return. These can, because each is a small
feedback controller rolled out under the robot's acceleration limits. The last choice is offered again, with variations,
so a good manoeuvre is both finished and refined.
"""

import math

import numpy as np

from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Floats, Pose, Twist, approach, bearing, wrap
from cornerwise_core.kernels import inlined, kernel
from dwv_planner.generators import primitives
from dwv_planner.generators.base import Generator, blank_states, record, turned
from dwv_planner.generators.primitives import ENDS, SPEEDS, VEERS
from dwv_planner.params import ControllerParams, LocalPlannerParams
from dwv_planner.path_handler import ReferencePath, follow_index
from dwv_planner.scene import Limits, PlanningContext

_LOOKAHEAD, _LOOKAHEAD_TIME = 0.2, 0.45  # m at rest, and s of travel
_TURN_GAIN = 3.5  # 1/s
_SPIN_BEYOND = 1.2  # rad of heading error at which the robot turns on the spot
_BRAKING = 0.7  # share of the acceleration limits that planned stops use
_EVASIVE = 680
_VARIATIONS = 140
_FEW_VARIATIONS = 20


class Manoeuvres(Generator):
    def __init__(self, settings: Settings) -> None:
        self._dt = settings[LocalPlannerParams].time_step
        self._period = 1 / settings[ControllerParams].controller_frequency
        self._alone = primitives.basic()
        self._shunts = primitives.shunts()
        self._in_company = np.vstack([self._alone, primitives.evasive(_EVASIVE)])
        self._plans = self._alone
        self._rng = np.random.default_rng(0)
        self._last: Floats | None = None

    def generate(self, scene: PlanningContext) -> Floats:
        pose = scene.pose
        guide = scene.guide
        has_company = scene.forecast.counts.any()
        x, y = guide.points[min(math.ceil(1.0 / guide.spacing), len(guide.points) - 1)]
        plans = (self._in_company if has_company else self._alone).copy()
        plans[:, VEERS] += np.where(plans[:, SPEEDS] < 0, pose.yaw, math.atan2(y - pose.y, x - pose.x))  # to headings
        if scene.is_cramped:
            plans = np.vstack([plans, self._shunts])
            plans[-len(self._shunts) :, VEERS] += pose.yaw
        last = self._last if self._last is not None and len(scene.intended) else plans[0]
        others = primitives.variations(last, _VARIATIONS if has_company else _FEW_VARIATIONS, self._rng)
        self._plans = np.vstack([plans, others])
        return _roll_out(pose, scene.velocity, scene.limits, guide, self._plans, scene.steps, self._dt)

    def note_choice(self, index: int | None) -> None:
        self._last = None if index is None else self._plans[index].copy()
        if self._last is not None:
            self._last[ENDS] = np.maximum(self._last[ENDS] - self._period, -0.3)


@kernel
def _roll_out(
    pose: Pose, velocity: Twist, limits: Limits, guide: ReferencePath, plans: Floats, steps: int, dt: float
) -> Floats:
    count = len(plans)
    states = blank_states(count, steps)
    indices = np.zeros(count, np.int64)
    cos, sin = np.full(count, math.cos(pose.yaw)), np.full(count, math.sin(pose.yaw))
    for i in range(count):
        record(states, i, 0, pose.x, pose.y, pose.yaw, velocity.speed, velocity.turn_rate)
    headings = np.empty(count)
    cruises = np.empty(count)
    gains = np.empty(count)
    for step in range(steps):
        now = (step + 0.5) * dt
        for i in range(count):
            x, y = states[i, step, 0], states[i, step, 1]
            indices[i] = follow_index(guide, indices[i], x, y)
            if now < max(plans[i, 0], plans[i, 3]):
                opening = 0 if now < plans[i, 0] else 3
                share = plans[i, opening + 1]
                headings[i] = plans[i, opening + 2]
                gains[i] = _TURN_GAIN
                cruises[i] = share * (limits.max_speed if share > 0 else -limits.min_speed)
            else:
                yaw = states[i, step, 2]
                speed = states[i, step, 3]
                headings[i], cruise, gains[i] = _pursue(limits, guide, indices[i], x, y, yaw, speed, plans[i, 7], dt)
                cruises[i] = min(cruise, plans[i, 6] * limits.max_speed)
        _advance(limits, states.T, step, headings, cruises, gains, cos, sin, dt)
    return states


@kernel
def _advance(
    limits: Limits,
    states: Floats,
    step: int,
    headings: Floats,
    cruises: Floats,
    gains: Floats,
    cos: Floats,
    sin: Floats,
    dt: float,
) -> None:
    """One step for every candidate in `states` [column, step, candidate]. Each loop is vectorised."""
    yaws = states[2, step]
    speeds = states[3, step]
    rates = states[4, step]
    new_speeds = states[3, step + 1]
    new_rates = states[4, step + 1]
    for i in range(len(yaws)):
        want_speed, want_turn = _steer(limits, wrap(headings[i] - yaws[i]), cruises[i], gains[i])
        new_speeds[i] = approach(speeds[i], want_speed, limits.max_accel * dt)
        new_rates[i] = approach(rates[i], want_turn, limits.max_turn_accel * dt)
    moved = (speeds + new_speeds) / 2 * dt
    turns = (rates + new_rates) / 2 * dt
    xs = states[0, step]
    ys = states[1, step]
    new_xs = states[0, step + 1]
    new_ys = states[1, step + 1]
    for i in range(len(yaws)):
        c, s = turned(cos[i], sin[i], turns[i] / 2)
        cos[i], sin[i] = turned(c, s, turns[i] / 2)
        new_xs[i] = xs[i] + moved[i] * c
        new_ys[i] = ys[i] + moved[i] * s
    new_yaws = states[2, step + 1]
    for i in range(len(yaws)):
        new_yaws[i] = yaws[i] + turns[i]


@inlined
def _pursue(
    limits: Limits,
    guide: ReferencePath,
    index: int,
    x: float,
    y: float,
    yaw: float,
    speed: float,
    offset: float,
    dt: float,
) -> tuple[float, float, float]:
    """The heading to a point ahead on the guide, the speed that can stop at its end, and a steering gain."""
    last = len(guide.points) - 1
    target = min(index + 1 + int((_LOOKAHEAD + _LOOKAHEAD_TIME * abs(speed)) / guide.spacing), last)
    beyond = (last - target) * guide.spacing if guide.stops else math.inf
    aside = offset * min(beyond, 1.0)
    dx = guide.points[target, 0] - aside * guide.tangents[target, 1] - x
    dy = guide.points[target, 1] + aside * guide.tangents[target, 0] - y
    distance = math.sqrt(dx * dx + dy * dy)
    cruise = math.sqrt(2 * _BRAKING * limits.max_accel * max(distance + beyond - abs(speed) * dt - 0.02, 0.0))
    return bearing(dx, dy) if distance + beyond > 0.03 else yaw, cruise, max(_TURN_GAIN, 2 * speed / max(distance, 0.1))


@inlined
def _steer(limits: Limits, error: float, cruise: float, gain: float) -> tuple[float, float]:
    """Turn out a heading error without overshoot, slowing the more the larger it is."""
    size = abs(error)
    turn = min(gain * size, math.sqrt(2 * _BRAKING * limits.max_turn_accel * size), limits.max_turn_rate)
    return cruise * max(1 - size * size * _SPIN_BEYOND**-2, 0.0), math.copysign(turn, error)
