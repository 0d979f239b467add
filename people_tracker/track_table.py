"""The table of everything person-sized that is being tracked, whether or not it has moved."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from cornerwise_core.geometry import Bools, Floats, Ints, lengths
from people_tracker import kalman
from people_tracker.params import TrackerParams

DEFAULT_RADIUS = 0.2  # m
LEG_SCORE_THRESHOLD = 0.5  # a track with a higher leg score is a pair of legs
_STANDING_NOISE_FRACTION = 0.3  # of the acceleration noise, for someone standing
_MAX_NOISE_FACTOR = 1.5  # times the acceleration noise, for someone fast
_INITIAL_SPEED_STD_FRACTION = 0.5  # of `tracker.max_speed`

Rows = NDArray[Any]  # of the table, or one of them

_ROW = np.dtype(
    [
        ("id", np.int64),
        ("state", float, 4),
        ("covariance", float, (4, 4)),
        ("radius", float),
        ("leg_score", float),  # from 0 for a body to 1 for legs
        ("body_likeness", float),  # how much it has lately looked like the arc of a body
        ("motion_score", float),
        ("is_confirmed", bool),
        ("origin", float, 2),  # where it was first seen, or last seen to be static ...
        ("origin_scanner", float, 2),  # ... where the scanner was ...
        ("origin_bearing", float),  # ... its bearing from the first beam ...
        ("origin_width", float),  # ... how wide it looked ...
        ("origin_time", float),  # ... and when
        ("is_established", bool),  # it has walked some way, or another sensor has detected it
        ("last_moved_to", float, 2),
        ("shape_log_odds", float),  # that it is a person, by its shape
        ("shape_sightings", np.int64),
        ("has_person_shape", bool),
        ("one_leg_share", float),  # of its recent sightings, which showed only one leg
        ("created_at", float),
        ("last_seen_at", float),
        ("seen_empty_for", float),  # s for which its place has been seen empty since it was last seen
        ("reference_hits", float, (3, 2)),  # some old hits on it ...
        ("reference_time", float),  # ... and when they were made
    ],
    align=True,
)
_BYTES = np.dtype((np.void, _ROW.itemsize))  # NumPy copies these whole, and rows one field at a time


class TrackTable:
    def __init__(self, params: TrackerParams) -> None:
        self._params = params
        self._next_id = 0
        self.rows: Rows = np.empty(0, _ROW)
        self.time = -np.inf

    @property
    def positions(self) -> Floats:
        return self.rows["state"][:, :2]

    @property
    def speeds(self) -> Floats:
        return lengths(self.rows["state"][:, 2:])

    @property
    def position_std(self) -> Floats:
        """The standard deviation of each position."""
        return np.sqrt(self.rows["covariance"][:, 0, 0])

    @property
    def is_confirmed(self) -> Bools:
        return self.rows["is_confirmed"].copy()

    def advance(self, time: float) -> None:
        rows = self.rows
        if time > self.time and len(rows):
            noise_factor = np.minimum(
                _STANDING_NOISE_FRACTION + (1 - _STANDING_NOISE_FRACTION) * self.speeds, _MAX_NOISE_FACTOR
            )
            noise = self._params.acceleration_noise * noise_factor
            rows["state"], rows["covariance"] = kalman.predict(
                rows["state"], rows["covariance"], time - self.time, noise
            )
        self.time = max(self.time, time)

    def correct(self, which: Ints, measured: Floats, noise: Floats) -> None:
        rows = self.rows
        rows["state"][which], rows["covariance"][which] = kalman.correct(
            rows["state"][which], rows["covariance"][which], measured, noise
        )
        rows["last_seen_at"][which] = self.time
        rows["seen_empty_for"][which] = 0.0

    def keep(self, which: Bools | Ints) -> None:
        self.rows = self.select(which)

    def select(self, which: Bools | Ints) -> Rows:
        """A copy of some rows."""
        return self.rows.view(_BYTES)[which].view(_ROW)

    def add(self, positions: Floats, noise: Floats) -> Rows:
        """The new rows, for the caller to fill in what else it knows."""
        new = np.zeros(len(positions), _ROW)
        new["id"] = self._next_id + np.arange(len(new))
        self._next_id += len(new)
        new["state"][:, :2] = positions
        new["radius"] = DEFAULT_RADIUS
        new["created_at"] = new["last_seen_at"] = new["reference_time"] = self.time
        new["covariance"][:, [0, 1], [0, 1]] = noise[:, None] ** 2
        new["covariance"][:, [2, 3], [2, 3]] = (self._params.max_speed * _INITIAL_SPEED_STD_FRACTION) ** 2
        self.rows = np.concatenate([self.rows.view(_BYTES), new.view(_BYTES)]).view(_ROW)
        return self.rows[len(self.rows) - len(new) :]


def solve_assignment(costs: Floats, allowed: Bools) -> tuple[Ints, Ints]:
    """The rows and columns of the cheapest one-to-one matching. Costs should be under 1."""
    rows, columns = linear_sum_assignment(np.where(allowed, costs, 1.0))
    made = allowed[rows, columns]
    return rows[made], columns[made]
