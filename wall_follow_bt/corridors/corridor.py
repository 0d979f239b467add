"""The corridor round the robot, from the line segments in its scans (Ando, section 7.2)."""

import math
from collections.abc import Sequence

import numpy as np

from cornerwise_core.geometry import Bools, Floats, Pose, lengths
from cornerwise_core.sensors.line_fitting import fit_segments
from cornerwise_core.sensors.scan import Scan
from wall_follow_bt.params import CorridorParams
from wall_follow_bt.side import Side

_MIN_SEGMENT_LENGTH = 0.4  # m; people and bins give shorter segments
_INITIAL_ANGLE_WINDOW = math.radians(35)  # rad between the corridor's direction and the expected one, until it is found
_TRACKING_ANGLE_WINDOW = math.radians(15)  # rad, the same after it is found
_PARALLEL_TOLERANCE = math.radians(6)  # rad
_CROSS_WALL_WEIGHT = 0.3  # a wall across the corridor says less about its direction than one along it
_WALL_SEARCH_SPAN = (-2.0, 4.0)  # m along the corridor in which its walls are sought
_SAME_WALL_TOLERANCE = 0.12  # m
_MIN_WALL_LENGTH = 0.8  # m
_MAX_WALL_GAP = 3.0  # m for which a wall may be out of sight before a much farther one takes its place
_KNOWN_WALL_WEIGHT = 3  # factor on the score of the wall that is already being followed
_MAX_END_WALL_SKEW = 0.5  # m along the corridor per metre across it
_END_WALL_FRACTION = 0.5  # of the corridor's width, which an end wall must span
_END_WALL_LENGTH = 1.0  # m; a longer wall is enough in a corridor of any width
_MIN_SIDE_WALL_ASPECT = 3  # m along the corridor per metre across it
_MAX_WALL_PROTRUSION = 0.3  # m by which a side wall may stand inside its line


class Corridor:
    """Follows one corridor from scan to scan. Through a junction, it keeps the walls that it last saw.

    `axis` is at the robot and points along the corridor. `walls` holds the distance to each side's wall, or NaN.
    `station` is the distance covered along the corridor.
    """

    def __init__(self, pose: Pose, params: CorridorParams) -> None:
        self._params = params
        self.axis = pose
        self.station = 0.0
        self.walls = dict.fromkeys(Side, math.nan)
        self.segments: Floats = np.empty((0, 4))  # in the odometry frame
        self._seen_at = dict.fromkeys(Side, 0.0)  # the last station at which each wall was in sight
        self._scan_time = math.nan

    @property
    def is_found(self) -> bool:
        return not all(map(math.isnan, self.walls.values()))

    @property
    def unseen_for(self) -> float:
        """The distance covered since a wall was last in sight."""
        return self.station - max(self._seen_at.values())

    def update(self, pose: Pose, scans: Sequence[Scan]) -> bool:
        """Move to `pose` in the odometry frame, and fit the walls again. True if there was a new scan."""
        moved = self.axis.inverse().compose(pose)
        self.axis = pose._replace(yaw=self.axis.yaw)
        self.station = self.station + moved.x
        self.walls = {side: distance - side * moved.y for side, distance in self.walls.items()}
        if (newest := max(scan.time for scan in scans)) == self._scan_time:
            return False
        segments = np.vstack([fit_segments(scan.points) for scan in scans])
        self.segments = segments[lengths(segments[:, 2:] - segments[:, :2]) > _MIN_SEGMENT_LENGTH]
        self._scan_time = newest
        turn = _direction(self._local(), _TRACKING_ANGLE_WINDOW if self.is_found else _INITIAL_ANGLE_WINDOW)
        self.axis = self.axis.compose(Pose(yaw=turn))
        local = self._local()
        for side in Side:
            if not math.isnan(distance := self._wall(local, side)):
                self.walls[side] = distance
                self._seen_at[side] = self.station
        return True

    def distance_to_end(self, width: float) -> float:
        """The distance (m) to the nearest wall that lies across a lane of this width straight ahead, or inf."""
        x1, y1, x2, y2 = self._local().T
        is_across = np.abs(x2 - x1) < _MAX_END_WALL_SKEW * np.abs(y2 - y1)
        is_wide = np.abs(y2 - y1) > min(_END_WALL_FRACTION * np.nansum(list(self.walls.values())), _END_WALL_LENGTH)
        is_ahead = (np.minimum(y1, y2) < width / 2) & (np.maximum(y1, y2) > -width / 2) & (x1 + x2 > 0)
        return float(((x1 + x2) / 2)[is_across & is_wide & is_ahead].min(initial=math.inf))

    def has_wall(self, side: Side, ahead: Floats, depth: float) -> Bools:
        """Whether a wall is in sight at each distance ahead, on the side's line or up to `depth` behind it."""
        x1, y1, x2, y2 = self._local().T
        behind = side * (y1 + y2) / 2 - self.walls[side]
        is_along = np.abs(x2 - x1) > np.maximum(_MIN_WALL_LENGTH, _MIN_SIDE_WALL_ASPECT * np.abs(y2 - y1))
        is_wall = is_along & (behind > -_MAX_WALL_PROTRUSION) & (behind < depth)
        return (is_wall & ((ahead[:, None] - x1) * (ahead[:, None] - x2) < 0)).any(axis=1)

    def _local(self) -> Floats:
        return self.axis.inverse().apply(self.segments.reshape(-1, 2)).reshape(-1, 4)

    def _wall(self, segments: Floats, side: Side) -> float:
        """The distance to the line with most wall on it. Lockers, doors and alcoves are short by comparison."""
        x1, y1, x2, y2 = segments.T
        spans = np.abs(np.clip(x2, *_WALL_SEARCH_SPAN) - np.clip(x1, *_WALL_SEARCH_SPAN))
        offsets = side * (y1 + y2) / 2
        usable = (
            (np.abs(y2 - y1) < _PARALLEL_TOLERANCE * np.abs(x2 - x1))
            & (offsets > 0)
            & (offsets < self._params.max_width)
        )
        if self.station - self._seen_at[side] < _MAX_WALL_GAP:  # the end of a side passage is not the wall
            usable &= ~(offsets > self.walls[side] + self._params.opening_depth)
        spans = spans[usable]
        offsets = offsets[usable]
        is_same_cluster = np.abs(offsets - offsets[:, None]) < _SAME_WALL_TOLERANCE
        support = is_same_cluster @ spans
        if not (support > _MIN_WALL_LENGTH).any():
            return math.nan
        is_known = np.abs(offsets - self.walls[side]) < _SAME_WALL_TOLERANCE
        score = (
            np.where(support > _MIN_WALL_LENGTH, support, 0.0)
            * np.where(is_known, _KNOWN_WALL_WEIGHT, 1)
            / (1 + offsets)
        )
        members = is_same_cluster[score.argmax()]
        return float(np.average(offsets[members], weights=spans[members]))


def _direction(segments: Floats, within: float) -> float:
    """The direction near the x axis that most of the wall runs along, or square to; 0 if there is none."""
    steps = segments[:, 2:] - segments[:, :2]
    angles = np.arctan2(steps[:, 1], steps[:, 0])
    turns = (angles + math.pi / 4) % (math.pi / 2) - math.pi / 4
    weights = lengths(steps) * np.where(np.abs(steps[:, 0]) > np.abs(steps[:, 1]), 1.0, _CROSS_WALL_WEIGHT)
    is_within = np.abs(turns) < within
    turns = turns[is_within]
    weights = weights[is_within]
    is_same_cluster = np.abs(turns - turns[:, None]) < _PARALLEL_TOLERANCE
    support = is_same_cluster @ weights
    if not (support > _MIN_WALL_LENGTH).any():
        return 0.0
    members = is_same_cluster[support.argmax()]
    return float(np.average(turns[members], weights=weights[members] ** 2))  # long segments are more exact
