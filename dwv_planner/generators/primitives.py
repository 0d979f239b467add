"""The plans that manoeuvres are made from.

A plan is a row of two openings and an ending. An opening is the time at which it ends (s), a speed, and a veer (rad)
from the path's direction, or in reverse from the robot's heading. The ending follows the path at a speed and an offset
(m). Speeds are shares of the top speed.
"""

import itertools

import numpy as np
from scipy.stats import qmc

from cornerwise_core.geometry import Floats

ENDS = [0, 3]
SPEEDS = [1, 4]
VEERS = [2, 5]
LAST_SPEED = 6
OFFSET = 7
_NEVER = 99.0  # s
_SPREADS = np.array([0.3, 0.2, 0.25, 0.4, 0.2, 0.3, 0.15, 0.08])


def basic() -> Floats:
    """Enough where nothing moves."""
    offsets = _both_ways(0.03, 0.07, 0.13, 0.22, 0.35, 0.55, 0.8)
    veers = _both_ways(0.35, 0.7, 1.1, 1.6, 2.2, 2.8)
    follow = itertools.product([0], [1], [0], [1, 0.8, 0.6, 0.4, 0.2], offsets)
    veer = itertools.product([0.6, 1.2, 2.2, 3.5], [1, 0.5], veers, [1], [0])
    sidle = itertools.product([1.5, 3], [0.2], veers, [0.4], [0])
    wait = itertools.product([0.5, 1, 1.5, 2, 3, _NEVER], [0], [0], [1], [0])
    back = itertools.product([0.6, 1.2, 2.5], [-1, -0.4], _both_ways(0.4), [1], [0])
    return np.array([(*plan[:3], *plan) for plan in (*follow, *veer, *sidle, *wait, *back)], float)


def shunts() -> Floats:
    """For a robot with no room to turn round: edge ahead or back, and stop. Veers are from its own heading."""
    moves = itertools.product([1.2, 3], [0.3, -0.4, -1], _both_ways(0.015, 0.04, 0.1, 0.25))
    return np.array([(end, speed, veer, _NEVER, 0, veer, 1, 0) for end, speed, veer in moves], float)


def evasive(count: int) -> Floats:
    """Plans spread evenly over all that two openings can do: dodge and return, wait and go, back off and turn."""
    first, speed, veer, second, next_speed, next_veer = qmc.Halton(6, scramble=False).random(count // 2 + 1)[1:].T
    ends = 0.3 + 1.7 * first
    speeds = np.interp(speed, [0, 0.1, 0.2, 0.3, 0.6, 1], [-1, -1, 0, 0, 1, 1])
    veers = np.where(speeds < 0, 1.2, 2.8) * (2 * veer - 1) * (0.4 + 0.6 * np.abs(2 * veer - 1))
    next_speeds = np.interp(next_speed, [0, 0.2, 0.5, 1], [0, 0, 1, 1])
    later = [ends + 0.4 + 2.2 * second, next_speeds, 1.8 * (2 * next_veer - 1)]
    return _with_mirror(np.column_stack([ends, speeds, veers, *later, np.ones_like(ends), np.zeros_like(ends)]))


def variations(plan: Floats, count: int, rng: np.random.Generator) -> Floats:
    """The plan itself, and others near it."""
    scales = rng.uniform(0, 1.5, (count, 1)) * (rng.random((count, len(plan))) < 0.5)
    scales[0] = 0
    plans = plan + _SPREADS * scales * rng.standard_normal((count, len(plan)))
    plans[:, SPEEDS], plans[:, LAST_SPEED] = plans[:, SPEEDS].clip(-1, 1), plans[:, LAST_SPEED].clip(0.1, 1)
    return plans


def _both_ways(*values: float) -> list[float]:
    return [0.0, *values, *(-value for value in values)]


def _with_mirror(plans: Floats) -> Floats:
    mirrored = plans.copy()
    mirrored[:, [*VEERS, OFFSET]] *= -1
    return np.vstack([plans, mirrored])
