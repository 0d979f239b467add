"""The paths of a scenario's people, as the looping scripts that Gazebo's actors follow."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Floats
from cornerwise_core.io.size_limits import Limit
from cornerwise_sim.scenarios.scenario import Person, Scenario

# Gazebo joins waypoints with a Catmull-Rom spline, which keeps a steady speed only if they are evenly spaced in time.
_WAYPOINT_PERIOD = 0.25  # s
_MIN_DURATION = 0.01  # s; Gazebo counts in milliseconds, and stalls on a script that takes no time
_HIDDEN_Z = -10.0  # m; an actor cannot leave the world, so it waits under the floor
_PATH_TIME_LIMIT = Limit(100_000, "s")


class Script(NamedTuple):
    radius: float
    legs: list[Floats]  # played in turn, with a jump between them; each has rows of t (from 0), x, y, z


def scripts(scenario: Scenario) -> list[Script]:
    """People with no trigger keep their timing, and start again together. The others each loop from time 0."""
    spans = [(person, *_span(person, scenario.time_limit)) for person in scenario.people]
    spans = [(person, first, last) for person, first, last in spans if last - first >= _MIN_DURATION]
    _PATH_TIME_LIMIT.check(
        sum(last - first for _, first, last in spans), f"{scenario.where}: the time on all people's paths"
    )
    period = max((last for person, _, last in spans if person.trigger is None), default=0.0)
    found = []
    for person, first, last in spans:
        after = period - last if person.trigger is None else 0.0
        found.append(Script(person.radius, [*_absence(first), _walk(person.path, first, last), *_absence(after)]))
    return found


def _span(person: Person, time_limit: float) -> tuple[float, float]:
    """The first and last time (s) at which the person is present."""
    first = person.path[0, 0]
    last = min(person.path[-1, 0], time_limit)
    return (max(first, 0.0), last) if person.trigger is None else (0.0, max(last, _WAYPOINT_PERIOD))


def _absence(duration: float) -> list[Floats]:
    return [np.array([[0, 0, 0, _HIDDEN_Z], [duration, 0, 0, _HIDDEN_Z]])] if duration >= _MIN_DURATION else []


def _walk(path: Floats, first: float, last: float) -> Floats:
    times = np.linspace(first, last, math.ceil((last - first) / _WAYPOINT_PERIOD) + 1)
    places = np.column_stack([np.interp(times, path[:, 0], path[:, axis]) for axis in (1, 2)])
    # Someone who stands needs only two waypoints at each end of the wait, to flatten the spline.
    moves = np.pad(np.diff(places, axis=0).any(axis=1), 2, constant_values=True)
    needed = np.convolve(moves, np.ones(4), "valid") > 0
    return np.column_stack([times - first, places, np.zeros(len(times))])[needed]
