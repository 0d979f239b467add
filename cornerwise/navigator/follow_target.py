"""Who is being followed, from tracks, from a stream of positions, or from a beacon. All is in the map frame."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Floats, Ints, Pose, lengths
from cornerwise_core.tracks import Tracks

_IN_SIGHT = 0.15  # m; a track less certain than this is only coasting
_CHOSEN_WITHIN, _FOUND_AGAIN_WITHIN = 4.0, 1.0  # m
_SMOOTHING = 0.4  # s


class TargetState(NamedTuple):
    time: float
    position: Floats
    velocity: Floats


class FollowTarget:
    """Fed with positions, from which it works out a velocity."""

    def __init__(self) -> None:
        self.latest: TargetState | None = None

    def update(self, time: float, position: Floats) -> None:
        last = self.latest
        if not np.isfinite(position).all() or (last and time == last.time):
            return
        if last is None or not 0 < time - last.time < 2:
            self.latest = TargetState(time, position, np.zeros(2))
            return
        # A critically damped alpha-beta filter.
        dt = time - last.time
        kept = math.exp(-dt / _SMOOTHING)
        expected = last.position + dt * last.velocity
        innovation = position - expected
        self.latest = TargetState(
            time, expected + (1 - kept**2) * innovation, last.velocity + (1 - kept) ** 2 * innovation / dt
        )


class TrackedPerson(FollowTarget):
    """The track with this id, or else the nearest one ahead of the robot."""

    def __init__(self, track: int | None = None) -> None:
        super().__init__()
        self._id = track
        self._other_ids: Ints = np.empty(0, np.int64)

    def update_from_tracks(self, people: Tracks, robot: Pose) -> None:
        people = people.where(people.covariances[:, 0, 0] < _IN_SIGHT**2)
        if self._id not in people.ids:
            self._choose(people, robot)
        if self._id in people.ids:
            (state,) = people.states[people.ids == self._id]
            self.latest = TargetState(people.time, state[:2], state[2:])
            self._other_ids = people.ids

    def _choose(self, people: Tracks, robot: Pose) -> None:
        if last := self.latest:  # someone who was in view at the same time as them is someone else
            distances = lengths(people.states[:, :2] - last.position)
            reach = _FOUND_AGAIN_WITHIN + float(lengths(last.velocity)) * abs(people.time - last.time)
            eligible = (distances < min(reach, _CHOSEN_WITHIN)) & ~np.isin(people.ids, self._other_ids)
        else:
            offsets = robot.inverse().apply(people.states[:, :2])
            distances = lengths(offsets)
            eligible = (distances < _CHOSEN_WITHIN) & (offsets[:, 0] > 0) & (self._id is None)
        if eligible.any():
            self._id = int(people.ids[eligible][distances[eligible].argmin()])


def locate_beacon(left: Floats, right: Floats, left_range: float, right_range: float) -> Floats:
    """Where two circles about the receivers meet, ahead of them; NaN if they do not.

    Exact, where Miyata's eq. A.1 takes the mean of the two ranges for the distance.
    """
    baseline = float(lengths(right - left))
    if not (baseline > 0 and min(left_range, right_range) > 0 and math.isfinite(left_range + right_range)):
        return np.full(2, np.nan)
    across = (left_range**2 - right_range**2 + baseline**2) / (2 * baseline)
    unit = (right - left) / baseline
    ahead = math.sqrt(left_range**2 - across**2) if abs(across) <= left_range else math.nan
    return left + across * unit + ahead * np.array([-unit[1], unit[0]])
