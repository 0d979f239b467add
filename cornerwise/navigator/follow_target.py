"""The target to follow, from tracks, from a stream of positions or from a beacon. All are in the map frame."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Floats, Ints, Pose, lengths
from cornerwise_core.tracks import Tracks

_MAX_POSITION_STD = 0.15  # m; a track less certain than this is only coasting
_SELECTION_RANGE = 4.0  # m within which a track can become the target
_REACQUISITION_RADIUS = 1.0  # m round the last position; it grows with the distance that the target may have walked
_FILTER_TIME_CONSTANT = 0.4  # s
_MAX_UPDATE_GAP = 2  # s; after a longer gap the filter starts again


class TargetState(NamedTuple):
    time: float
    position: Floats
    velocity: Floats


class FollowTarget:
    """Estimates the target's position and velocity from measured positions."""

    def __init__(self) -> None:
        self.latest: TargetState | None = None

    def update(self, time: float, position: Floats) -> None:
        last = self.latest
        if not np.isfinite(position).all() or (last and time == last.time):
            return
        if last is None or not 0 < time - last.time < _MAX_UPDATE_GAP:
            self.latest = TargetState(time, position, np.zeros(2))
            return
        # A critically damped alpha-beta filter.
        dt = time - last.time
        decay = math.exp(-dt / _FILTER_TIME_CONSTANT)
        predicted = last.position + dt * last.velocity
        innovation = position - predicted
        self.latest = TargetState(
            time, predicted + (1 - decay**2) * innovation, last.velocity + (1 - decay) ** 2 * innovation / dt
        )


class TrackedPerson(FollowTarget):
    """The track with this id, or else the nearest one ahead of the robot."""

    def __init__(self, track: int | None = None) -> None:
        super().__init__()
        self._id = track
        self._other_ids: Ints = np.empty(0, np.int64)

    def update_from_tracks(self, people: Tracks, robot: Pose) -> None:
        people = people.where(people.covariances[:, 0, 0] < _MAX_POSITION_STD**2)
        if self._id not in people.ids:
            self._select_track(people, robot)
        if self._id in people.ids:
            (state,) = people.states[people.ids == self._id]
            self.latest = TargetState(people.time, state[:2], state[2:])
            self._other_ids = people.ids

    def _select_track(self, people: Tracks, robot: Pose) -> None:
        people = people.confirmed  # a shape alone may be furniture
        if last := self.latest:  # a track that was seen together with the target is someone else
            distances = lengths(people.states[:, :2] - last.position)
            reach = _REACQUISITION_RADIUS + float(lengths(last.velocity)) * abs(people.time - last.time)
            eligible = (distances < min(reach, _SELECTION_RANGE)) & ~np.isin(people.ids, self._other_ids)
        else:
            offsets = robot.inverse().apply(people.states[:, :2])
            distances = lengths(offsets)
            eligible = (distances < _SELECTION_RANGE) & (offsets[:, 0] > 0) & (self._id is None)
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
