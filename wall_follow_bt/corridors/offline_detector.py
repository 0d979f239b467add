"""Corridor detection for a robot that something else is driving, as in a recorded log."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Pose, wrap
from cornerwise_core.sensors.scan import Scan
from wall_follow_bt.corridors.junctions import NEW_CORRIDOR_ANGLE, Junction, JunctionDetector
from wall_follow_bt.params import CorridorParams
from wall_follow_bt.side import Side

_WALL_SAMPLES = np.linspace(0.0, 2.0, 11)  # m ahead
_MIN_WALL_FRACTION = 0.5  # of those samples at which a corridor has each of its walls
_MAX_RECESS_DEPTH = 0.3  # m behind a wall's line that still counts as the wall
_MAX_POSE_JUMP = 2.0  # m between scans, beyond which detection starts again
_MAX_BACKTRACK = 1.0  # m backwards along the corridor, likewise
_MAX_JUNCTION_DISTANCE = 4.0  # m beyond the last place with both walls, up to which a junction belongs to the corridor
_ENTRY_DISTANCE = 0.3  # m before its opening at which a junction counts as reached


class Section(NamedTuple):
    """A cross-section of a corridor. `middle` is its centre, and heads along the corridor."""

    time: float
    middle: Pose
    width: float


class Opening(NamedTuple):
    """`mouth` is the middle of a gap in a corridor's wall, and heads into it."""

    time: float
    mouth: Pose
    width: float


class OfflineCorridorDetector:
    """Runs the detectors that routes use, and notes what they find in the frame of the scans."""

    def __init__(self, params: CorridorParams) -> None:
        self._params = params
        self.scans = 0
        self.sections = list[Section]()
        self.openings = list[Opening]()
        self._reset(Pose())

    def _reset(self, pose: Pose) -> None:
        self._detector = JunctionDetector(pose, self._params)
        self._farthest = 0.0
        self._walled_at = -math.inf
        self._recorded_to = _ENTRY_DISTANCE

    def update(self, pose: Pose, scan: Scan) -> None:
        """Process one scan, taken with the robot at `pose`."""
        corridor = self._detector.corridor
        has_left = (
            corridor.axis.distance_to(pose) > _MAX_POSE_JUMP or corridor.station < self._farthest - _MAX_BACKTRACK
        )
        if has_left or not corridor.is_found or abs(wrap(pose.yaw - corridor.axis.yaw)) > NEW_CORRIDOR_ANGLE:
            self._reset(pose)
        self._detector.update(pose, [scan])
        corridor = self._detector.corridor
        self.scans += 1
        here = corridor.station
        left, right = corridor.walls.values()
        self._farthest = max(self._farthest, here)
        is_walled = all(
            corridor.has_wall(side, _WALL_SAMPLES, _MAX_RECESS_DEPTH).mean() >= _MIN_WALL_FRACTION for side in Side
        )
        if is_walled and left + right <= self._params.max_width:
            self.sections.append(Section(scan.time, corridor.axis.compose(Pose(0.0, (left - right) / 2)), left + right))
            self._walled_at = here
        for junction in self._detector.junctions:
            if (
                self._recorded_to
                < junction.near
                < min(here + _ENTRY_DISTANCE, self._walled_at + _MAX_JUNCTION_DISTANCE)
            ):
                self._record(junction, scan.time)

    def _record(self, junction: Junction, time: float) -> None:
        corridor = self._detector.corridor
        self._recorded_to = junction.middle()
        for side, (near, _) in junction.openings.items():
            middle = junction.middle(side)
            mouth = Pose(middle - corridor.station, side * corridor.walls[side], side * math.pi / 2)
            self.openings.append(Opening(time, corridor.axis.compose(mouth), 2 * (middle - near)))
