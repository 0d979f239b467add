"""Where each person is expected to be along the road, and how much of the avoiding they are expected to do."""

from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Bools, Floats, Ints, lengths
from cornerwise_core.tracks import CONFIRMED_PROBABILITY, Tracks
from dwv_planner.manners.road import Road
from dwv_planner.planning_context import PlanningContext
from dwv_planner.prediction.hypotheses import motion_hypotheses
from dwv_planner.prediction.people import position_std_devs

STANDING_SPEED = 0.15  # m/s

_MAX_PEOPLE = 20  # the nearest are kept
_RELEVANT_OFFSET = 3.0  # m from the path, or from the robot, within which a walker matters
_RELEVANT_STANDING_OFFSET = 1.0  # m beside the robot, for someone who stands
_SMOOTHING_TIME = 0.35  # s over which a velocity is averaged
_MAX_SMOOTHING_LAG = 0.15  # m/s by which the average may differ from the track, so a real turn shows at once
_ALONG_COSINE = 0.85  # of the angle to a corridor, for someone who walks along it
_MIN_ALONG_SPEED = 0.4  # m/s
_DRIFT_TIME = 0.8  # s for which such a person's sideways motion lasts
_LASTING_DRIFT_FRACTION = 0.3  # of that motion, when the speed rules carry it forward for seconds
_SHARE = 0.3  # m that an attentive person moves over
_TRAFFIC_SHARE = 0.15  # m that someone in a busy corridor moves over even at the last moment
_SHARE_TIMES = (1.3, 2.8)  # s before meeting: by the first they have done so, and at the second they have not begun
_ATTENTIVE_STD_DEV = 0.04  # m; they correct their own errors
_BODY_RADIUS = 0.25  # m
_STRIDE_ALLOWANCE = 0.05  # m of a larger track that only swinging feet reach, which do not swing sideways
_WALL_GAP = 0.08  # m that people keep from a wall

# The columns of `Forecast.walks`.
WALK_X = 0  # m
WALK_Y = 1  # m
STATION = 2  # m
OFFSET = 3  # m
ALONG = 4  # m/s
ACROSS = 5  # m/s
STD_DEV = 6  # m


class Forecast(NamedTuple):
    """One row for each person, and then one for each turn that someone may take. A turn is NaN until it begins."""

    walks: Floats  # [row, step, column]
    radii: Floats
    shares: Floats  # [row, right left]: how far they can still be expected to move over
    people: Ints  # for each person, their row in the context's tracks
    is_standing: Bools  # for each person
    is_confirmed: Bools  # for each person


class Forecaster:
    """Keeps each track's recent velocity, because a walker's sway would otherwise swing a long forecast about."""

    def __init__(self) -> None:
        self._velocities: dict[int, Floats] = {}
        self._time = 0.0

    def __call__(self, context: PlanningContext, road: Road, times: Floats, *, has_traffic: bool) -> Forecast:
        tracks = context.people
        velocities = self._smoothed(tracks)
        if not len(tracks):
            return _nobody(len(times))
        is_standing = lengths(velocities) < STANDING_SPEED
        positions = tracks.states[:, None, :2] + velocities[:, None] * times[:, None]
        now = road.project(tracks.states[:, :2])
        tangents = road.path.tangents[road.index(now[:, 0])]
        along = (velocities * tangents).sum(axis=1)
        is_attentive = np.abs(along) > np.maximum(_ALONG_COSINE * lengths(velocities), _MIN_ALONG_SPEED)
        right, left = road.corridor or (0.0, 0.0)
        is_attentive &= (right < now[:, 1]) & (now[:, 1] < left)
        sideways = velocities - along[:, None] * tangents
        lost_time = times - _DRIFT_TIME * (1 - np.exp(-times / _DRIFT_TIME))
        positions -= is_attentive[:, None, None] * sideways[:, None] * lost_time[:, None]

        # Someone who comes up from behind in a corridor can see the robot, and it helps them most by holding its line.
        is_attentive |= has_traffic & ~is_standing
        is_behind = is_attentive & (now[:, 0] < -road.rear)
        people = _relevant(context, road, positions, is_standing, is_behind)
        rows = list(people)
        paths = list(positions[people])
        for person in people[~is_attentive[people] & ~is_standing[people]]:
            state = tracks.states[person].copy()
            turns = motion_hypotheses(
                state, tracks.radii[person], times, context.obstacles, context.params.expect_turns
            )
            for turn in turns[1:][np.isfinite(turns[1:, -1, 0])]:
                rows.append(person)
                paths.append(turn)

        walks = np.empty((len(rows), len(times), STD_DEV + 1))
        walks[..., :STATION] = np.reshape(paths, (len(rows), len(times), 2))
        flat = np.nan_to_num(walks[..., :STATION].reshape(-1, 2))
        walks[..., STATION:ALONG] = road.project(flat).reshape(len(rows), len(times), 2)
        walks[..., ALONG:STD_DEV] = np.gradient(walks[..., STATION:ALONG], times, axis=1)
        walks[is_attentive[rows], :, ACROSS] *= _LASTING_DRIFT_FRACTION
        std_devs = position_std_devs(tracks, times, context.params)
        walks[..., STD_DEV] = np.where(is_attentive[:, None], _ATTENTIVE_STD_DEV, std_devs)[rows]

        meets_in = now[:, 0] / np.maximum(context.limits.max_speed - along, 1e-6)
        share = np.interp(meets_in, _SHARE_TIMES, (0, _SHARE)) * (is_attentive & (along < 0))
        share = np.maximum(share, _TRAFFIC_SHARE * (has_traffic & ~is_standing & (along < _MIN_ALONG_SPEED)))
        radii = np.maximum(tracks.radii - _STRIDE_ALLOWANCE, np.minimum(tracks.radii, _BODY_RADIUS))
        room = np.column_stack([now[:, 1] - right, left - now[:, 1]]) - radii[:, None] - _WALL_GAP
        shares = np.clip(room, 0, share[:, None])
        is_confirmed = tracks.person_probabilities[people] >= CONFIRMED_PROBABILITY
        return Forecast(walks, radii[rows], shares[rows], people, is_standing[people], is_confirmed)

    def _smoothed(self, tracks: Tracks) -> Floats:
        kept = np.exp(-abs(tracks.time - self._time) / _SMOOTHING_TIME)
        measured = tracks.states[:, 2:]
        ids = tracks.ids.tolist()
        before = [self._velocities.get(id_, velocity) for id_, velocity in zip(ids, measured, strict=True)]
        lag = kept * (np.reshape(before, (-1, 2)) - measured)
        velocities = measured + lag * np.minimum(_MAX_SMOOTHING_LAG / np.maximum(lengths(lag), 1e-9), 1)[:, None]
        self._velocities = dict(zip(ids, velocities, strict=True))
        self._time = tracks.time
        return velocities


def _nobody(steps: int) -> Forecast:
    no = np.empty(0, bool)
    return Forecast(np.empty((0, steps, STD_DEV + 1)), np.empty(0), np.empty((0, 2)), np.empty(0, np.int64), no, no)


def _relevant(context: PlanningContext, road: Road, positions: Floats, is_standing: Bools, ignored: Bools) -> Ints:
    """The people who come near the road ahead or the robot, and those who stand with them."""
    places = np.vstack([road.path.points[::10], road.path.points[-1], context.pose.xy])
    distances = lengths(positions[:, ::4, None] - places).min(axis=(1, 2), initial=np.inf)
    near = distances < np.where(is_standing, road.half_width + _RELEVANT_STANDING_OFFSET, _RELEVANT_OFFSET)
    if (near & ~ignored).any():
        near |= is_standing & (distances < 2 * _RELEVANT_OFFSET)
    people = np.flatnonzero(near & ~ignored)
    return people[np.argsort(lengths(positions[people, 0] - context.pose.xy))[:_MAX_PEOPLE]]
