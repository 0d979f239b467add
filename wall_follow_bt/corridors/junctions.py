"""Finds a corridor's junctions, from the places beside and along it that the laser has seen to be empty.

The thesis calls a side open when it has no points, which is also true in a passer-by's shadow. Here a side is open
only where beams have gone through it. No person can make a wall let them through, or undo what was seen.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cornerwise_core.geometry import Bools, Floats, Pose
from cornerwise_core.sensors.scan import Scan
from wall_follow_bt.corridors.corridor import Corridor
from wall_follow_bt.params import CorridorParams
from wall_follow_bt.side import Side

NEW_CORRIDOR_ANGLE = math.radians(55)  # rad; a robot that has turned this far off the axis has left the corridor
_STATION_SPACING = 0.1  # m between stations
_PROBE_BEHIND = 1.0  # m
_PROBE_AHEAD = 5.0  # m
_SIDE_PROBE_AHEAD = 3.5  # m
_HISTORY_LENGTH = 10.0  # m behind the robot
_MOUTH_DEPTH = 0.05  # m beyond a wall's line
_LANE_FRACTIONS = np.linspace(0.05, 0.95, 10)  # of the corridor's width
_MIN_PASSAGE_WIDTH = 0.6  # m; with less seen empty across it, the corridor ends
_PERSON_WIDTH = 0.7  # m; someone who stands in an opening does not make two of it
_PROBE_DEPTH = 0.05  # m that a beam must reach beyond a probe
_PROBE_HALF_WIDTH = 0.04  # m to each side of a probe that must be seen empty
_DEFAULT_WALL_DISTANCE = 1.0  # m to a wall that has never been seen
_MAX_OPENING_WIDTH = 3.0  # m; the middle of a wider opening is taken to lie half this far in
_MIN_END_DISTANCE = 0.3  # m ahead of the robot
_MIN_OVERLAP = 2 * _STATION_SPACING  # m by which two openings must overlap to face each other

# Columns of the probe grid. Each side has a probe at the mouth of an opening, and then one deep inside it.
_LEFT_PROBES = slice(0, 2)
_RIGHT_PROBES = slice(2, 4)
_SIDE_PROBES = slice(0, 4)
_LANE_PROBES = slice(4, None)

Span = tuple[float, float]


@dataclass(frozen=True)
class Junction:
    """Stations of the corridor at which the openings of one junction begin and end."""

    openings: Mapping[Side, Span]

    @property
    def near(self) -> float:
        return min(near for near, _ in self.openings.values())

    @property
    def far(self) -> float:
        return max(far for _, far in self.openings.values())

    def middle(self, side: Side | None = None) -> float:
        """The station (m) of the middle of the opening on that side, or of the whole junction if it has none."""
        near, far = self.openings[side] if side and side in self.openings else (self.near, self.far)
        return near + min(far - near, _MAX_OPENING_WIDTH) / 2


class JunctionDetector:
    """Keeps a grid of probes along the corridor, with a row for each station, and marks those seen to be empty."""

    def __init__(self, pose: Pose, params: CorridorParams) -> None:
        self._params = params
        self.corridor = Corridor(pose, params)
        self.junctions: list[Junction] = []  # in order
        self.end = math.inf  # the station up to which there is known to be a way on
        self._first = -round(_PROBE_BEHIND / _STATION_SPACING)  # the station of the first row, in spacings
        self._seen: Bools = np.zeros((0, _SIDE_PROBES.stop + len(_LANE_FRACTIONS)), bool)  # probes seen empty

    def update(self, pose: Pose, scans: Sequence[Scan]) -> None:
        corridor = self.corridor
        if not (corridor.update(pose, scans) and corridor.is_found):
            return
        self._roll()
        ahead = self._stations - corridor.station
        rows = np.flatnonzero(ahead > -_PROBE_BEHIND)
        left, right = np.nan_to_num([corridor.walls[side] for side in Side], nan=_DEFAULT_WALL_DISTANCE)
        depths = np.array([_MOUTH_DEPTH, self._params.opening_depth])
        offsets = np.concatenate([left + depths, -right - depths, _LANE_FRACTIONS * (left + right) - right])
        probes = corridor.axis.apply(np.stack(np.broadcast_arrays(ahead[rows, None], offsets), axis=-1).reshape(-1, 2))
        by_scan = [scan.sees_past(probes, _PROBE_DEPTH, _PROBE_HALF_WIDTH) for scan in scans]
        seen = np.logical_or.reduce(by_scan).reshape(len(rows), -1)
        seen[ahead[rows] > _SIDE_PROBE_AHEAD, _SIDE_PROBES] = False
        self._seen[rows] |= seen
        # Round a bend, probes far ahead fall inside the corridor. A wall that is seen there later clears them.
        for column, side in ((_LEFT_PROBES.start, Side.LEFT), (_RIGHT_PROBES.start, Side.RIGHT)):
            self._seen[corridor.has_wall(side, ahead, self._params.opening_depth), column] = False

        free_width = self._seen[:, _LANE_PROBES].mean(axis=1) * (left + right)
        is_blocked = (free_width < _MIN_PASSAGE_WIDTH) & (ahead > _MIN_END_DISTANCE)
        self.end = float(self._stations[is_blocked].min(initial=math.inf))
        self.junctions = _joined(
            self._openings(self._seen[:, _LEFT_PROBES]), self._openings(self._seen[:, _RIGHT_PROBES])
        )

    def has_front_wall(self, junction: Junction) -> bool:
        return self.end < min(junction.far, junction.near + _MAX_OPENING_WIDTH) + self._params.opening_depth

    @property
    def _stations(self) -> Floats:
        return (self._first + np.arange(len(self._seen))) * _STATION_SPACING

    def _roll(self) -> None:
        here = self.corridor.station
        added = max(round((here + _PROBE_AHEAD) / _STATION_SPACING) - self._first - len(self._seen), 0)
        dropped = max(round((here - _HISTORY_LENGTH) / _STATION_SPACING) - self._first, 0)
        self._seen = np.vstack([self._seen, np.zeros((added, self._seen.shape[1]), bool)])[dropped:]
        self._first += dropped

    def _openings(self, probes: Bools) -> list[Span]:
        stations = self._stations[probes.all(axis=1)]
        runs = np.split(stations, np.flatnonzero(np.diff(stations) > _PERSON_WIDTH + _STATION_SPACING) + 1)
        # The probes' own width hides about one station.
        wide = [run for run in runs if (len(run) + 1) * _STATION_SPACING >= self._params.opening_width]
        return [(float(run[0]) - _STATION_SPACING, float(run[-1]) + _STATION_SPACING) for run in wide]


def _joined(left: list[Span], right: list[Span]) -> list[Junction]:
    """Openings that face each other are one junction."""
    junctions: list[Junction] = []
    for span, side in sorted([*((span, Side.LEFT) for span in left), *((span, Side.RIGHT) for span in right)]):
        last = junctions[-1] if junctions else None
        if last and side not in last.openings and span[0] < last.far - _MIN_OVERLAP:
            junctions[-1] = Junction({**last.openings, side: span})
        else:
            junctions.append(Junction({side: span}))
    return junctions
