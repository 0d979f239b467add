"""The motion primitives that manoeuvres are made from.

A primitive is a row with two segments and a final part. A segment has an end time (s), a speed and a heading offset
(rad). The offset is from the path's direction or, in reverse, from the robot's heading. The final part follows the path
at a speed and a lateral offset (m). Every speed is a fraction of the top speed.
"""

import itertools

import numpy as np

from cornerwise_core.geometry import Floats

# Columns.
FIRST_SEGMENT = 0
SECOND_SEGMENT = 3
FINAL_SPEED = 6
LATERAL_OFFSET = 7
# Within a segment.
END_TIME = 0
SPEED_FRACTION = 1
HEADING = 2
# Of both segments.
END_TIMES = [FIRST_SEGMENT + END_TIME, SECOND_SEGMENT + END_TIME]
SPEED_FRACTIONS = [FIRST_SEGMENT + SPEED_FRACTION, SECOND_SEGMENT + SPEED_FRACTION]
HEADINGS = [FIRST_SEGMENT + HEADING, SECOND_SEGMENT + HEADING]

_ENDLESS_TIME = 99.0  # s; longer than any horizon

_FOLLOW_SPEEDS = (1, 0.8, 0.6, 0.4, 0.2)  # fractions
_FOLLOW_OFFSETS = (0.03, 0.07, 0.13, 0.22, 0.35, 0.55, 0.8)  # m
_TURN_TIMES = (0.6, 1.2, 2.2, 3.5)  # s
_TURN_SPEEDS = (1, 0.5)  # fractions
_TURN_ANGLES = (0.35, 0.7, 1.1, 1.6, 2.2, 2.8)  # rad
_SLOW_TURN_TIMES = (1.5, 3)  # s
_SLOW_TURN_SPEED = 0.2  # fraction
_SLOW_TURN_FINAL_SPEED = 0.4  # fraction
_WAIT_TIMES = (0.5, 1, 1.5, 2, 3, _ENDLESS_TIME)  # s
_BACK_UP_TIMES = (0.6, 1.2, 2.5)  # s
_BACK_UP_SPEEDS = (-1, -0.4)  # fractions
_BACK_UP_ANGLE = 0.4  # rad

_CREEP_TIMES = (1.2, 3)  # s
_CREEP_SPEEDS = (0.3, -0.4, -1)  # fractions
_CREEP_ANGLES = (0.015, 0.04, 0.1, 0.25)  # rad

# The ranges that evasive primitives are drawn from.
_FIRST_MIN_DURATION = 0.3  # s
_FIRST_DURATION_RANGE = 1.7  # s
_FIRST_SPEED_QUANTILES = (0, 0.1, 0.2, 0.3, 0.6, 1), (-1, -1, 0, 0, 1, 1)  # probabilities, and their speed fractions
_FIRST_MAX_ANGLE = 2.8  # rad
_FIRST_MAX_REVERSE_ANGLE = 1.2  # rad
_LINEAR_ANGLE_FRACTION = 0.4  # of the angle is linear in the sample ...
_QUADRATIC_ANGLE_FRACTION = 0.6  # ... and the rest is quadratic, which favours small turns
_SECOND_MIN_DURATION = 0.4  # s
_SECOND_DURATION_RANGE = 2.2  # s
_SECOND_SPEED_QUANTILES = (0, 0.2, 0.5, 1), (0, 0, 1, 1)  # probabilities, and their speed fractions
_SECOND_MAX_ANGLE = 1.8  # rad

_VARIATION_STD_DEVS = np.array([0.3, 0.2, 0.25, 0.4, 0.2, 0.3, 0.15, 0.08])  # for each column, in its unit
_MAX_VARIATION_SCALE = 1.5  # times those
_VARIATION_PROBABILITY = 0.5  # that a column is changed
_MIN_FINAL_SPEED = 0.1  # fraction


def basic_primitives() -> Floats:
    """Primitives with one segment, which are enough where nothing moves."""
    angles = _both_ways(*_TURN_ANGLES)
    follow = itertools.product([0], [1], [0], _FOLLOW_SPEEDS, _both_ways(*_FOLLOW_OFFSETS))
    turn = itertools.product(_TURN_TIMES, _TURN_SPEEDS, angles, [1], [0])
    slow_turn = itertools.product(_SLOW_TURN_TIMES, [_SLOW_TURN_SPEED], angles, [_SLOW_TURN_FINAL_SPEED], [0])
    wait = itertools.product(_WAIT_TIMES, [0], [0], [1], [0])
    back_up = itertools.product(_BACK_UP_TIMES, _BACK_UP_SPEEDS, _both_ways(_BACK_UP_ANGLE), [1], [0])
    rows = (*follow, *turn, *slow_turn, *wait, *back_up)
    return np.array([(*row[:SECOND_SEGMENT], *row) for row in rows], float)  # the one segment fills both places


def creep_primitives() -> Floats:
    """For a robot with no room to turn round: creep ahead or back, and stop. Offsets are from its own heading."""
    moves = itertools.product(_CREEP_TIMES, _CREEP_SPEEDS, _both_ways(*_CREEP_ANGLES))
    return np.array([(end, speed, angle, _ENDLESS_TIME, 0, angle, 1, 0) for end, speed, angle in moves], float)


def evasive_primitives(count: int) -> Floats:
    """Primitives spread evenly over all that two segments can do: dodge and return, wait and go, back up and turn."""
    from scipy.stats import qmc  # late, since it is a quarter of the start-up of a command that plans nothing

    samples = qmc.Halton(6, scramble=False).random(count // 2 + 1)[1:].T  # each from 0 to 1
    duration, speed, angle, next_duration, next_speed, next_angle = samples
    ends = _FIRST_MIN_DURATION + _FIRST_DURATION_RANGE * duration
    speeds = np.interp(speed, *_FIRST_SPEED_QUANTILES)
    signed = 2 * angle - 1
    max_angles = np.where(speeds < 0, _FIRST_MAX_REVERSE_ANGLE, _FIRST_MAX_ANGLE)
    angles = max_angles * signed * (_LINEAR_ANGLE_FRACTION + _QUADRATIC_ANGLE_FRACTION * np.abs(signed))
    next_ends = ends + _SECOND_MIN_DURATION + _SECOND_DURATION_RANGE * next_duration
    next_speeds = np.interp(next_speed, *_SECOND_SPEED_QUANTILES)
    next_angles = _SECOND_MAX_ANGLE * (2 * next_angle - 1)
    columns = [ends, speeds, angles, next_ends, next_speeds, next_angles, np.ones_like(ends), np.zeros_like(ends)]
    return _with_mirror(np.column_stack(columns))


def variations(primitive: Floats, count: int, rng: np.random.Generator) -> Floats:
    """The primitive itself, and random ones near it."""
    shape = count, len(primitive)
    scales = rng.uniform(0, _MAX_VARIATION_SCALE, (count, 1)) * (rng.random(shape) < _VARIATION_PROBABILITY)
    scales[0] = 0
    varied = primitive + _VARIATION_STD_DEVS * scales * rng.standard_normal(shape)
    varied[:, SPEED_FRACTIONS] = varied[:, SPEED_FRACTIONS].clip(-1, 1)
    varied[:, FINAL_SPEED] = varied[:, FINAL_SPEED].clip(_MIN_FINAL_SPEED, 1)
    return varied


def _both_ways(*values: float) -> list[float]:
    return [0.0, *values, *(-value for value in values)]


def _with_mirror(primitives: Floats) -> Floats:
    mirrored = primitives.copy()
    mirrored[:, [*HEADINGS, LATERAL_OFFSET]] *= -1
    return np.vstack([primitives, mirrored])
