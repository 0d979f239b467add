"""Where the people who matter will be, how sure that is, and how close candidates come to them."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.costmap.sweep import ObstacleField
from cornerwise_core.geometry import Floats, Ints, lengths
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.spatial.footprint import Footprint, point_gap
from cornerwise_core.tracks import Tracks
from dwv_planner.params import LocalPlannerParams
from dwv_planner.prediction.hypotheses import WAYS, possible_ways

_MATTERS_WITHIN = 1.0  # m of anywhere that the robot can be
_LEAST_SPREAD, _MOST_SPREAD = 0.025, 0.3  # m
_BELIEVED = 0.2  # share of the tracker's doubt about a velocity that lasts; the next scan undoes the rest
_SPACE_BY_SPEED = (0.2, 1.0), (0.4, 1.0)  # m/s, and share: people leave less room for someone standing


class Forecast(NamedTuple):
    """`discs` is [step, disc, x y radius spread space], and only the first `counts[step]` of each step are filled.

    The spread is the standard deviation of the position, and the space is the personal space beyond the radius. One
    person may have several discs, for the ways that they might go.
    """

    discs: Floats
    counts: Ints


def foresee(
    people: Tracks, times: Floats, walls: ObstacleField, robot: Floats, reach: Floats, params: LocalPlannerParams
) -> Forecast:
    """`reach` is how far from `robot` the outline can be at each of the times."""
    variances = people.covariances.diagonal(axis1=1, axis2=2)
    speeds = lengths(people.states[:, 2:])
    of_place, of_velocity = np.sqrt(np.abs(variances[:, ::2] + variances[:, 1::2]) / 2).T
    doubts = np.column_stack([of_place, _BELIEVED * of_velocity + params.wander * speeds**2])
    sizes = np.column_stack([people.radii, params.personal_space * np.interp(speeds, *_SPACE_BY_SPEED)])
    return _foresee(people.states, sizes, doubts, times, walls, robot, reach, params.expect_turns)


@kernel
def _foresee(
    states: Floats,
    sizes: Floats,
    doubts: Floats,
    times: Floats,
    walls: ObstacleField,
    robot: Floats,
    reach: Floats,
    expect_turns: bool,
) -> Forecast:
    discs = np.empty((len(times), WAYS * len(sizes), 5))
    counts = np.zeros(len(times), np.int64)
    for i, (radius, space) in enumerate(sizes):
        speed = math.hypot(states[i, 2], states[i, 3])
        distance = math.hypot(states[i, 0] - robot[0], states[i, 1] - robot[1])
        if distance > reach[-1] + speed * times[-1] + radius + _MATTERS_WITHIN:
            continue
        ways = possible_ways(states[i], radius, times, walls, expect_turns)
        for step, time in enumerate(times):
            spread = min(max(math.hypot(doubts[i, 0], doubts[i, 1] * time), _LEAST_SPREAD), _MOST_SPREAD)
            for way in range(WAYS):
                x, y = ways[way, step, 0], ways[way, step, 1]
                if (x - robot[0]) ** 2 + (y - robot[1]) ** 2 < (reach[step] + radius + _MATTERS_WITHIN) ** 2:
                    disc = discs[step, counts[step]]
                    disc[0] = x
                    disc[1] = y
                    disc[2] = radius
                    disc[3] = spread
                    disc[4] = space
                    counts[step] += 1
    return Forecast(discs, counts)


@kernel
def gaps_to_people(people: Forecast, footprint: Footprint, states: Floats) -> tuple[Floats, Floats, Floats]:
    """For states [candidate, step]: the least gap in metres, in spreads, and in personal spaces."""
    count, steps = states.shape[:2]
    gaps = np.full((steps, count), np.float32(_MATTERS_WITHIN))
    margins = np.full((steps, count), np.float32(_MATTERS_WITHIN / _MOST_SPREAD))
    rooms = np.ones((steps, count), np.float32)
    xs = np.empty(count, np.float32)
    ys = np.empty(count, np.float32)
    own = np.empty(count, np.float32)
    origin_x, origin_y = states[0, 0, 0], states[0, 0, 1]
    for step in range(steps):
        # Single precision, about the robot, and no branches: these loops are vectorised.
        for i in range(count if people.counts[step] else 0):
            xs[i] = states[i, step, 0] - origin_x
            ys[i] = states[i, step, 1] - origin_y
        for disc in people.discs[step, : people.counts[step]]:
            x, y = np.float32(disc[0] - origin_x), np.float32(disc[1] - origin_y)
            both = np.float32(disc[2] + footprint.circumscribed)
            for i in range(count):
                own[i] = np.sqrt((xs[i] - x) * (xs[i] - x) + (ys[i] - y) * (ys[i] - y)) - both
            for i in range(count if len(footprint.corners) else 0):
                if own[i] < _MATTERS_WITHIN / 2:
                    own[i] = point_gap(footprint, states[i, step, 2], x - xs[i], y - ys[i]) - disc[2]
            _lower(gaps[step], own, np.float32(1))
            _lower(margins[step], own, np.float32(1 / disc[3]))
            _lower(rooms[step], own, np.float32(1 / disc[4]))
    return gaps.T, margins.T, rooms.T


@inlined
def _lower(least: Floats, values: Floats, scale: np.float32) -> None:
    for i in range(len(least)):
        least[i] = min(least[i], values[i] * scale)
