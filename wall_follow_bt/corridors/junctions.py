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

NEW_CORRIDOR = math.radians(55)  # a robot that has turned this far off the axis has left the corridor
_SPACING = 0.1  # m between stations
_BEHIND, _AHEAD, _SIDES_AHEAD = 1.0, 5.0, 3.5  # m probed
_KEPT = 10.0  # m behind the robot
_MOUTH = 0.05  # m beyond a wall's line
_LANES = np.linspace(0.05, 0.95, 10)  # across the corridor
_PASSAGE = 0.6  # m; with less seen empty across it, the corridor ends
_PERSON = 0.7  # m; someone who stands in an opening does not make two of it
_PROBE = (0.05, 0.04)  # m that a beam must reach beyond a probe, and to each side of it
_USUAL_WALL = 1.0  # m to a wall that has never been seen
_WIDEST = 3.0  # m; the middle of a wider opening is taken to lie half this far in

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
        """Of the opening on that side, if there is one; otherwise of the whole."""
        near, far = self.openings[side] if side and side in self.openings else (self.near, self.far)
        return near + min(far - near, _WIDEST) / 2


class Survey:
    def __init__(self, pose: Pose, params: CorridorParams) -> None:
        self._params = params
        self.corridor = Corridor(pose, params)
        self.junctions: list[Junction] = []  # in order
        self.end = math.inf  # the station up to which there is known to be a way on
        self._first = -round(_BEHIND / _SPACING)  # the station of the first row, in spacings
        self._seen: Bools = np.zeros((0, 4 + len(_LANES)), bool)  # left mouth and depth, right likewise, then lanes

    def update(self, pose: Pose, scans: Sequence[Scan]) -> None:
        corridor = self.corridor
        if not (corridor.update(pose, scans) and corridor.is_found):
            return
        self._roll()
        ahead = self._stations - corridor.station
        rows = np.flatnonzero(ahead > -_BEHIND)
        left, right = np.nan_to_num([corridor.walls[side] for side in Side], nan=_USUAL_WALL)
        depths = np.array([_MOUTH, self._params.opening_depth])
        offsets = np.concatenate([left + depths, -right - depths, _LANES * (left + right) - right])
        probes = corridor.axis.apply(np.stack(np.broadcast_arrays(ahead[rows, None], offsets), axis=-1).reshape(-1, 2))
        seen = np.logical_or.reduce([scan.sees_past(probes, *_PROBE) for scan in scans]).reshape(len(rows), -1)
        seen[ahead[rows] > _SIDES_AHEAD, :4] = False
        self._seen[rows] |= seen
        # Round a bend, probes far ahead fall inside the corridor. The wall that turns up there later overrules them.
        for column, side in ((0, Side.LEFT), (2, Side.RIGHT)):
            self._seen[corridor.has_wall(side, ahead, self._params.opening_depth), column] = False

        is_shut = (self._seen[:, 4:].mean(axis=1) * (left + right) < _PASSAGE) & (ahead > 0.3)
        self.end = float(self._stations[is_shut].min(initial=math.inf))
        self.junctions = _joined(self._openings(self._seen[:, 0:2]), self._openings(self._seen[:, 2:4]))

    def has_front_wall(self, junction: Junction) -> bool:
        return self.end < min(junction.far, junction.near + _WIDEST) + self._params.opening_depth

    @property
    def _stations(self) -> Floats:
        return (self._first + np.arange(len(self._seen))) * _SPACING

    def _roll(self) -> None:
        here = self.corridor.station
        added = max(round((here + _AHEAD) / _SPACING) - self._first - len(self._seen), 0)
        dropped = max(round((here - _KEPT) / _SPACING) - self._first, 0)
        self._seen = np.vstack([self._seen, np.zeros((added, self._seen.shape[1]), bool)])[dropped:]
        self._first += dropped

    def _openings(self, probes: Bools) -> list[Span]:
        stations = self._stations[probes.all(axis=1)]
        runs = np.split(stations, np.flatnonzero(np.diff(stations) > _PERSON + _SPACING) + 1)
        # The probes' own width hides about one station.
        wide = [run for run in runs if (len(run) + 1) * _SPACING >= self._params.opening_width]
        return [(float(run[0]) - _SPACING, float(run[-1]) + _SPACING) for run in wide]


def _joined(left: list[Span], right: list[Span]) -> list[Junction]:
    """Openings that face each other are one junction."""
    junctions: list[Junction] = []
    for span, side in sorted([*((span, Side.LEFT) for span in left), *((span, Side.RIGHT) for span in right)]):
        last = junctions[-1] if junctions else None
        if last and side not in last.openings and span[0] < last.far - 2 * _SPACING:
            junctions[-1] = Junction({**last.openings, side: span})
        else:
            junctions.append(Junction({side: span}))
    return junctions
