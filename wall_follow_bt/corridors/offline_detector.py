"""Corridor detection for a robot that something else is driving, as in a recorded log."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Pose, wrap
from cornerwise_core.sensors.scan import Scan
from wall_follow_bt.corridors.junctions import NEW_CORRIDOR, Junction, Survey
from wall_follow_bt.params import CorridorParams
from wall_follow_bt.side import Side

_BESIDE = np.linspace(0.0, 2.0, 11)  # m ahead; a corridor has each of its walls along half of this at least
_JUMP = 2.0  # m between scans, or backwards, beyond which nothing carries over
_LEFT_BEHIND = 4.0  # m after which a corridor no longer vouches for a junction
_ENTRY = 0.3  # m before its opening at which a junction counts as reached


class Section(NamedTuple):
    """Across a corridor. `middle` heads along it."""

    time: float
    middle: Pose
    width: float


class Opening(NamedTuple):
    """`mouth` is the middle of a gap in a corridor's wall, and heads into it."""

    time: float
    mouth: Pose
    width: float


class Logbook:
    """Runs the detectors that routes use, and notes what they find in the frame of the scans."""

    def __init__(self, params: CorridorParams) -> None:
        self._params = params
        self.scans = 0
        self.sections = list[Section]()
        self.openings = list[Opening]()
        self._begin(Pose())

    def _begin(self, pose: Pose) -> None:
        self._survey = Survey(pose, self._params)
        self._farthest = 0.0
        self._walled_at = -math.inf
        self._noted_to = _ENTRY

    def update(self, pose: Pose, scan: Scan) -> None:
        """`pose` is the robot's."""
        corridor = self._survey.corridor
        has_left = corridor.axis.distance_to(pose) > _JUMP or corridor.station < self._farthest - _JUMP / 2
        if has_left or not corridor.is_found or abs(wrap(pose.yaw - corridor.axis.yaw)) > NEW_CORRIDOR:
            self._begin(pose)
        self._survey.update(pose, [scan])
        corridor = self._survey.corridor
        self.scans = self.scans + 1
        here = corridor.station
        (left, right) = corridor.walls.values()
        self._farthest = max(self._farthest, here)
        is_walled = all(corridor.has_wall(side, _BESIDE, 0.3).mean() >= 0.5 for side in Side)
        if is_walled and left + right <= self._params.max_width:
            self.sections.append(Section(scan.time, corridor.axis.compose(Pose(0.0, (left - right) / 2)), left + right))
            self._walled_at = here
        for junction in self._survey.junctions:
            if self._noted_to < junction.near < min(here + _ENTRY, self._walled_at + _LEFT_BEHIND):
                self._note(junction, scan.time)

    def _note(self, junction: Junction, time: float) -> None:
        corridor = self._survey.corridor
        self._noted_to = junction.middle()
        for side, (near, _) in junction.openings.items():
            middle = junction.middle(side)
            mouth = Pose(middle - corridor.station, side * corridor.walls[side], side * math.pi / 2)
            self.openings.append(Opening(time, corridor.axis.compose(mouth), 2 * (middle - near)))
