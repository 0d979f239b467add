"""People and other moving things, as the tracker reports them."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from cornerwise_core.geometry import Bools, Floats, Ints, Pose, lengths
from cornerwise_core.kernels import kernel

MIN_WALKING_SPEED = 0.1  # m/s; anything slower is left to the costmaps as a still obstacle
MAX_TRACK_AGE = 1.0  # s; older tracks and blind spots are ignored
CONFIRMED_PROBABILITY = 0.9  # of being a person; shape alone always gives less


@dataclass(frozen=True, eq=False)
class Tracks:
    """One row per track.

    Attributes:
        time: When the states hold (s).
        ids: A number for each track, which it keeps for life.
        states: Rows of x, y (m) and vx, vy (m/s).
        covariances: 4 by 4 for each track, in the order of its state.
        radii: Of a disc that covers the body and the feet (m).
        person_probabilities: From 0 to 1; 1 for each track if left out. It is 0.9 or more for something that was seen
            to move, or that another sensor detected. Less means that it stands still and has a person's shape.
    """

    time: float = 0.0
    ids: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    states: Floats = field(default_factory=lambda: np.empty((0, 4)))
    covariances: Floats = field(default_factory=lambda: np.empty((0, 4, 4)))
    radii: Floats = field(default_factory=lambda: np.empty(0))
    person_probabilities: Floats = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        if not len(self.person_probabilities):
            object.__setattr__(self, "person_probabilities", np.ones(len(self)))

    def __len__(self) -> int:
        return len(self.ids)

    def at(self, time: float) -> Tracks:
        """The tracks extrapolated to `time`, or none if they are stale by then."""
        if not len(self) or abs(time - self.time) > MAX_TRACK_AGE:
            return Tracks(time)
        states = self.states.copy()
        states[:, :2] += (time - self.time) * states[:, 2:]
        return replace(self, time=time, states=states)

    def where(self, which: Bools) -> Tracks:
        return Tracks(
            self.time,
            self.ids[which],
            self.states[which],
            self.covariances[which],
            self.radii[which],
            self.person_probabilities[which],
        )

    @property
    def confirmed(self) -> Tracks:
        """The tracks that rest on more than their shape. The others may be furniture."""
        return self.where(self.person_probabilities >= CONFIRMED_PROBABILITY)

    def walking_at(self, time: float) -> Tracks:
        return self.where(lengths(self.states[:, 2:]) > MIN_WALKING_SPEED).at(time)

    def predict(self, ahead: Floats) -> Floats:
        """Positions [time, track, xy] at constant velocity, `ahead` seconds after `time`."""
        return self.states[:, :2] + ahead[:, None, None] * self.states[:, 2:]

    def covers(self, points: Floats, margin: float) -> Bools:
        """Whether each point lies on a track."""
        return _covered(np.ascontiguousarray(points), self.states, self.radii + margin)

    def moved(self, transform: Pose) -> Tracks:
        turn = np.zeros((4, 4))
        turn[:2, :2] = turn[2:, 2:] = transform.rotate(np.eye(2)).T
        states = self.states @ turn.T + [transform.x, transform.y, 0, 0]
        return replace(self, states=states, covariances=turn @ self.covariances @ turn.T)


@kernel
def _covered(points: Floats, states: Floats, radii: Floats) -> Bools:
    covered = np.zeros(len(points), np.bool_)
    for track in range(len(radii)):
        x = states[track, 0]
        y = states[track, 1]
        squared = radii[track] ** 2
        for i in range(len(points)):
            covered[i] |= (points[i, 0] - x) ** 2 + (points[i, 1] - y) ** 2 < squared
    return covered
