"""Predicts the positions of nearby people with their uncertainty, and measures how close candidates come to them."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.costmap.sweep import ObstacleField
from cornerwise_core.geometry import Floats, Ints, lengths
from cornerwise_core.kernels import inlined, kernel
from cornerwise_core.spatial.footprint import Footprint, point_gap
from cornerwise_core.tracks import Tracks
from dwv_planner.params import LocalPlannerParams
from dwv_planner.prediction.hypotheses import NUM_HYPOTHESES, motion_hypotheses
from dwv_planner.state_columns import YAW, X, Y

_RELEVANCE_RADIUS = 1.0  # m from anywhere that the robot can be; people farther away are ignored
_EXACT_GAP_DISTANCE = _RELEVANCE_RADIUS / 2  # m within which the true outline is used, not its bounding circle
_MIN_SIGMA = 0.025  # m
_MAX_SIGMA = 0.3  # m
_VELOCITY_STD_FRACTION = 0.2  # of the tracker's velocity uncertainty that lasts; the next scan corrects the rest
_SPACE_SPEEDS = (0.2, 1.0)  # m/s of walking speed ...
_SPACE_FRACTIONS = (0.4, 1.0)  # ... and the fraction of the personal space that is kept at each

# The columns of `Prediction.discs`.
DISC_X = 0  # m
DISC_Y = 1  # m
DISC_RADIUS = 2  # m
_DISC_SIGMA = 3  # m, the standard deviation of the position
_DISC_SPACE = 4  # m of personal space beyond the radius
_NUM_DISC_COLUMNS = 5


class Prediction(NamedTuple):
    """`discs` is [step, disc, column], and only the first `counts[step]` of each step are filled.

    One person has a disc for each motion hypothesis.
    """

    discs: Floats
    counts: Ints


def predict_people(
    people: Tracks, times: Floats, walls: ObstacleField, robot: Floats, reach: Floats, params: LocalPlannerParams
) -> Prediction:
    """`reach` is how far from `robot` the outline can be at each of the times."""
    speeds = lengths(people.states[:, 2:])
    sizes = np.column_stack([people.radii, params.personal_space * np.interp(speeds, _SPACE_SPEEDS, _SPACE_FRACTIONS)])
    std_devs = position_std_devs(people, times, params)
    return _predict_discs(people.states, sizes, std_devs, times, walls, robot, reach, params.expect_turns)


def position_std_devs(people: Tracks, times: Floats, params: LocalPlannerParams) -> Floats:
    """[person, step], in m. It grows with time, with the track's covariance and with the square of the speed."""
    variances = people.covariances.diagonal(axis1=1, axis2=2)
    position_std, velocity_std = np.sqrt(np.abs(variances[:, ::2] + variances[:, 1::2]) / 2).T
    growth = _VELOCITY_STD_FRACTION * velocity_std + params.wander * lengths(people.states[:, 2:]) ** 2
    return np.hypot(position_std[:, None], growth[:, None] * times).clip(_MIN_SIGMA, _MAX_SIGMA)


@kernel
def _predict_discs(
    states: Floats,
    sizes: Floats,
    std_devs: Floats,
    times: Floats,
    walls: ObstacleField,
    robot: Floats,
    reach: Floats,
    expect_turns: bool,
) -> Prediction:
    discs = np.empty((len(times), NUM_HYPOTHESES * len(sizes), _NUM_DISC_COLUMNS))
    counts = np.zeros(len(times), np.int64)
    for i, (radius, space) in enumerate(sizes):
        speed = math.hypot(states[i, 2], states[i, 3])
        distance = math.hypot(states[i, 0] - robot[0], states[i, 1] - robot[1])
        if distance > reach[-1] + speed * times[-1] + radius + _RELEVANCE_RADIUS:
            continue
        hypotheses = motion_hypotheses(states[i], radius, times, walls, expect_turns)
        for step in range(len(times)):
            for hypothesis in range(NUM_HYPOTHESES):
                x, y = hypotheses[hypothesis, step, 0], hypotheses[hypothesis, step, 1]
                if (x - robot[0]) ** 2 + (y - robot[1]) ** 2 < (reach[step] + radius + _RELEVANCE_RADIUS) ** 2:
                    disc = discs[step, counts[step]]
                    disc[DISC_X] = x
                    disc[DISC_Y] = y
                    disc[DISC_RADIUS] = radius
                    disc[_DISC_SIGMA] = std_devs[i, step]
                    disc[_DISC_SPACE] = space
                    counts[step] += 1
    return Prediction(discs, counts)


@kernel
def gaps_to_people(people: Prediction, footprint: Footprint, states: Floats) -> tuple[Floats, Floats, Floats]:
    """For states [candidate, step]: the least gap in metres, in standard deviations, and in personal spaces."""
    count, steps = states.shape[:2]
    gaps = np.full((steps, count), np.float32(_RELEVANCE_RADIUS))
    margins = np.full((steps, count), np.float32(_RELEVANCE_RADIUS / _MAX_SIGMA))
    space_fractions = np.ones((steps, count), np.float32)
    xs = np.empty(count, np.float32)
    ys = np.empty(count, np.float32)
    disc_gaps = np.empty(count, np.float32)
    origin_x, origin_y = states[0, 0, X], states[0, 0, Y]
    for step in range(steps):
        if people.counts[step] == 0:
            continue
        # Single precision, relative to the robot, and no branches: these loops are vectorised.
        for i in range(count):
            xs[i] = states[i, step, X] - origin_x
            ys[i] = states[i, step, Y] - origin_y
        for disc in people.discs[step, : people.counts[step]]:
            x, y = np.float32(disc[DISC_X] - origin_x), np.float32(disc[DISC_Y] - origin_y)
            radius_sum = np.float32(disc[DISC_RADIUS] + footprint.circumscribed)
            for i in range(count):
                disc_gaps[i] = np.sqrt((xs[i] - x) * (xs[i] - x) + (ys[i] - y) * (ys[i] - y)) - radius_sum
            if len(footprint.corners) > 0:
                for i in range(count):
                    if disc_gaps[i] < _EXACT_GAP_DISTANCE:
                        disc_gaps[i] = (
                            point_gap(footprint, states[i, step, YAW], x - xs[i], y - ys[i]) - disc[DISC_RADIUS]
                        )
            _keep_minimum(gaps[step], disc_gaps, np.float32(1))
            _keep_minimum(margins[step], disc_gaps, np.float32(1 / disc[_DISC_SIGMA]))
            _keep_minimum(space_fractions[step], disc_gaps, np.float32(1 / disc[_DISC_SPACE]))
    return gaps.T, margins.T, space_fractions.T


@inlined
def _keep_minimum(minima: Floats, values: Floats, scale: np.float32) -> None:
    for i in range(len(minima)):
        minima[i] = min(minima[i], values[i] * scale)
