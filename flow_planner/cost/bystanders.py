"""People whose hits are in the costmap, and how long each is expected to stay."""

from dataclasses import dataclass

import numpy as np

from cornerwise_core.geometry import Bools, Floats, lengths
from cornerwise_core.tracks import MIN_WALKING_SPEED, Tracks

_BODY_MARGIN = 0.15  # m beyond a track's radius, within which a hit belongs to the person


@dataclass(frozen=True, eq=False)
class Bystanders:
    people: Tracks
    stays: Floats  # s

    def cover(self, points: Floats) -> Bools:
        return self.people.covers(points, _BODY_MARGIN)

    def wait_on(self, points: Floats, reach: float) -> float:
        """The expected wait (s) for a robot that needs `reach` metres round each of `points`."""
        distances = lengths(points[:, None] - self.people.states[:, :2]).min(axis=0)
        return float(self.stays[distances < self.people.radii + reach].max(initial=0.0))


class StayEstimator:
    """Expects someone to stand for as long again as they have stood, and for at least `least_wait` seconds.

    So the robot never waits for longer than the detour would have taken, and at worst loses twice that time.
    """

    def __init__(self, least_wait: float) -> None:
        self._least_wait = least_wait
        self._since: dict[int, float] = {}

    def __call__(self, people: Tracks, time: float) -> Bystanders:
        people = people.at(time)
        standing = people.ids[lengths(people.states[:, 2:]) <= 2 * MIN_WALKING_SPEED].tolist()
        self._since = {id_: min(self._since.get(id_, time), time) for id_ in standing}
        stood = np.array([time - self._since.get(id_, time) for id_ in people.ids.tolist()])
        return Bystanders(people, np.maximum(stood, self._least_wait))
