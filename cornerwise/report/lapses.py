"""A run's lapses of manners. docs/report.md gives the rules."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cornerwise.report.encounters import PASSING_GAP, Encounter, is_left_of
from cornerwise.report.motion import Motion
from cornerwise_core.geometry import Floats, Pose, lengths
from cornerwise_sim.scenarios.scenario import Goal, Scenario

_MAX_REVERSE = 0.1  # m in all
_MAX_FIDGET = 90.0  # degrees
_MAX_CLOSE_SPEED = 0.35  # m/s
_PATH_TOLERANCE = 0.15  # m within which the path is simplified, to find the turning that it needs
_PATH_PERIOD = 0.1  # s between the points that are simplified
_STEP_PERIOD = 0.2  # s; a reversal or a turn that is undone sooner is not noticed
_FIDGET_WINDOW = 10  # steps; the time of a fidget is the middle of the window with the most turning


class Lapse(NamedTuple):
    name: str
    time: float  # s; when it is best seen
    detail: str


def lapses(scenario: Scenario, motion: Motion, met: Sequence[Encounter]) -> list[Lapse]:
    """At most one of each kind, in the order of time."""
    found = [
        *_reversed(motion),
        *_fidgeted(scenario, motion),
        *_rushed(met),
        *_turned_away(scenario, motion),
        *_wrong_side(scenario, met),
        *_cut_through(scenario, motion),
        *_slow(scenario, motion),
    ]
    return sorted(found, key=lambda lapse: lapse.time)


def fidget(motion: Motion, goals: Sequence[Goal] = ()) -> float:
    """The degrees that the robot turned beyond what its path, and the headings of its goals, needed."""
    headings = [motion.yaws[0]]
    start = 0
    for goal in goals:
        if goal.heading is not None and (arrival := _arrival(motion, goal, start)) is not None:
            headings += [*_directions(motion, start, arrival + 1), goal.heading]
            start = arrival
    headings += _directions(motion, start, len(motion.times))
    needed = np.abs(np.diff(np.unwrap(headings))).sum()
    return max(float(np.degrees(_turns(motion).sum() - needed)), 0.0)


def _reversed(motion: Motion) -> Iterator[Lapse]:
    steps = motion.every(_STEP_PERIOD)
    yaws = motion.yaws[steps]
    midway = (yaws[:-1] + yaws[1:]) / 2
    dx, dy = np.diff(motion.points[steps], axis=0).T
    backwards = np.maximum(-dx * np.cos(midway) - dy * np.sin(midway), 0)
    if backwards.sum() > _MAX_REVERSE:
        yield Lapse("reversed", motion.times[steps][backwards.argmax()], f"it backed {backwards.sum():.2f} m in all")


def _fidgeted(scenario: Scenario, motion: Motion) -> Iterator[Lapse]:
    if (excess := fidget(motion, scenario.goals)) > _MAX_FIDGET:
        busiest = np.convolve(_turns(motion), np.ones(_FIDGET_WINDOW)).argmax()
        time = max(busiest + 1 - _FIDGET_WINDOW / 2, 0) * _STEP_PERIOD
        yield Lapse("fidgeted", float(time), f"it turned {excess:.0f}° more than its path needed")


def _rushed(met: Sequence[Encounter]) -> Iterator[Lapse]:
    worst = max(met, key=lambda each: each.close_speed, default=None)
    if worst and worst.close_speed > _MAX_CLOSE_SPEED:
        yield Lapse("rushed", worst.close_time, f"it went {worst.close_speed:.2f} m/s close to person {worst.person}")


def _turned_away(scenario: Scenario, motion: Motion) -> Iterator[Lapse]:
    swings = np.degrees(np.abs(motion.yaws - motion.yaws[0]))
    if swings.max() > (limit := scenario.manners.swing_deg):
        detail = f"it faced {swings.max():.0f}° from its first heading; the limit is {limit:g}°"
        yield Lapse("turned away", motion.times[swings.argmax()], detail)


def _wrong_side(scenario: Scenario, met: Sequence[Encounter]) -> Iterator[Lapse]:
    keep = scenario.manners.keep
    route = scenario.goal.position - scenario.start.xy
    passed = [each for each in met if keep and each.gap < PASSING_GAP]
    if wrong := [each for each in passed if is_left_of(route, each.offset) != (keep == "right")]:
        first = min(wrong, key=lambda each: each.time)
        yield Lapse("wrong side", first.time, f"it did not keep to the {keep} of person {first.person}")


def _cut_through(scenario: Scenario, motion: Motion) -> Iterator[Lapse]:
    if circle := scenario.manners.avoid:
        distances = lengths(motion.points - circle.centre)
        if distances.min() < circle.radius:
            yield Lapse("cut through", motion.times[distances.argmin()], "it drove between people who were talking")


def _slow(scenario: Scenario, motion: Motion) -> Iterator[Lapse]:
    if motion.times[-1] > (limit := scenario.manners.within):
        yield Lapse("slow", limit, f"it had not arrived after {limit:.1f} s")


def _arrival(motion: Motion, goal: Goal, start: int) -> int | None:
    near = start + np.flatnonzero(lengths(motion.points[start:] - goal.position) <= goal.tolerance)
    poses = np.column_stack([motion.points, motion.yaws])
    return next((int(tick) for tick in near if goal.is_met_by(Pose(*poses[tick]))), None)


def _directions(motion: Motion, start: int, end: int) -> list[float]:
    """Of the straight legs that a stretch of the path comes down to."""
    legs = np.diff(_simplified(motion.points[start:end][motion.every(_PATH_PERIOD)]), axis=0)
    return [math.atan2(y, x) for x, y in legs if x or y]


def _turns(motion: Motion) -> Floats:
    return np.abs(np.diff(motion.yaws[motion.every(_STEP_PERIOD)]))


def _simplified(points: Floats) -> Floats:
    """By Douglas and Peucker's method."""
    kept = {0, len(points) - 1}
    spans = [(0, len(points) - 1)]
    while spans:
        first, last = spans.pop()
        offsets = points[first : last + 1] - points[first]
        chord = offsets[-1]
        fractions = np.clip(offsets @ chord / (chord @ chord or 1.0), 0, 1)
        errors = lengths(offsets - np.outer(fractions, chord))
        if errors.max() > _PATH_TOLERANCE:
            corner = first + int(errors.argmax())
            kept.add(corner)
            spans += [(first, corner), (corner, last)]
    return points[sorted(kept)]
