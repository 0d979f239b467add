"""The table of everything person-sized that is being followed, whether or not it has moved."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from cornerwise_core.geometry import Bools, Floats, Ints, lengths
from people_tracker import kalman
from people_tracker.params import TrackerParams

USUAL_RADIUS = 0.2  # m
_PROOF, _MOST_PROOF = 1.5, 150.0  # sightings that showed motion
_FORGETTING = 6.0  # of them per second without one
_STANDING_NOISE = 0.3  # share of the acceleration noise that someone standing has

_ROW = np.dtype(
    [
        ("id", np.int64),
        ("state", float, 4),
        ("covariance", float, (4, 4)),
        ("radius", float),
        ("legginess", float),  # from 0 for a body to 1 for legs
        ("proof", float),
        ("is_proved", bool),
        ("born", float),
        ("seen", float),  # when last
        ("vacant", float),  # s for which its place has been seen empty since
        ("anchor", float, (3, 2)),  # some old hits on it ...
        ("anchored", float),  # ... and when they were made
    ]
)


class Table:
    def __init__(self, params: TrackerParams) -> None:
        self._params = params
        self._next_id = 0
        self.rows: NDArray[Any] = np.empty(0, _ROW)
        self.time = -np.inf

    @property
    def positions(self) -> Floats:
        return self.rows["state"][:, :2]

    @property
    def speeds(self) -> Floats:
        return lengths(self.rows["state"][:, 2:])

    @property
    def doubts(self) -> Floats:
        """The standard deviation of each position."""
        return np.sqrt(self.rows["covariance"][:, 0, 0])

    @property
    def is_proved(self) -> Bools:
        return self.rows["is_proved"].copy()

    def advance(self, time: float) -> None:
        rows = self.rows
        if time > self.time and len(rows):
            agility = np.minimum(_STANDING_NOISE + (1 - _STANDING_NOISE) * self.speeds, 1.5)
            noise = self._params.acceleration_noise * agility
            rows["state"], rows["covariance"] = kalman.predict(
                rows["state"], rows["covariance"], time - self.time, noise
            )
        self.time = max(self.time, time)

    def correct(self, which: Ints, seen: Floats, noise: Floats) -> None:
        rows = self.rows
        rows["state"][which], rows["covariance"][which] = kalman.correct(
            rows["state"][which], rows["covariance"][which], seen, noise
        )
        rows["seen"][which] = self.time
        rows["vacant"][which] = 0.0

    def weigh(self, which: Ints, evidence: Floats) -> None:
        """Call before `correct`. The longer something has been seen moving, the longer it may stand and still count."""
        rows = self.rows
        faded = (rows["proof"][which] - _FORGETTING * np.minimum(self.time - rows["seen"][which], 0.25)) * rows[
            "is_proved"
        ][which]
        proof = rows["proof"][which] = np.where(
            evidence > 0, np.minimum(rows["proof"][which] + evidence, _MOST_PROOF), np.maximum(faded, 0)
        )
        rows["is_proved"][which] = (proof >= _PROOF) | (rows["is_proved"][which] & (proof > 0))

    def add(self, positions: Floats, noise: Floats) -> NDArray[Any]:
        """The new rows, for the caller to fill in what else it knows."""
        new = np.zeros(len(positions), _ROW)
        new["id"], self._next_id = self._next_id + np.arange(len(new)), self._next_id + len(new)
        new["state"][:, :2] = positions
        new["radius"] = USUAL_RADIUS
        new["born"] = new["seen"] = new["anchored"] = self.time
        new["covariance"][:, [0, 1], [0, 1]] = noise[:, None] ** 2
        new["covariance"][:, [2, 3], [2, 3]] = (self._params.max_speed / 2) ** 2
        self.rows = np.concatenate([self.rows, new], dtype=_ROW)
        return self.rows[len(self.rows) - len(new) :]


def pair_up(costs: Floats, allowed: Bools) -> tuple[Ints, Ints]:
    """The rows and columns of the cheapest one-to-one matching. Costs should be under 1."""
    rows, columns = linear_sum_assignment(np.where(allowed, costs, 1.0))
    made = allowed[rows, columns]
    return rows[made], columns[made]
