"""Remembers free space for as long as nobody could have walked into it unseen."""

import math
from enum import IntEnum

import numpy as np
from scipy import ndimage

from cornerwise_core.geometry import Floats, Ints, Pose
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.spatial.footprint import Footprint
from cornerwise_core.tracks import Tracks

_RESOLUTION = 0.1  # m
_SIZE = 160  # cells along each side of the memory
_VIEW_RADIUS = 26  # cells round the scanner that a scan updates
_RECENTRE_DISTANCE = 10  # cells from the middle at which the memory is moved
_SPREAD_SPEED = 2.0  # m/s along the grid's axes, which is a walking pace of 1.4 m/s along its diagonals
_PERSON_MARGIN = 0.1  # m round a track
_PROBE_DEPTHS = np.arange(0.1, 1.0, 0.1)  # m behind the robot at which free space is looked for
_BODY_DEPTHS = np.array([0.0, -0.1, -0.2])  # m behind the tail; these are under the robot
_PROBE_OFFSETS = np.array([-0.7, 0.0, 0.7])  # to the side, as fractions of the half width
_SEEN_DEPTH = -0.05  # m; a beam that ends no more than this before a point has looked at it


class Space(IntEnum):
    """What is known of a cell, from the least to the most."""

    UNSEEN = 0
    WAS_FREE = 1
    SOLID = 2
    FREE = 3


class FreeSpaceMemory:
    """In the odometry frame. Doubt spreads from unseen space at a walking pace. Walls and each new scan stop it.

    Attributes:
        cleared: Obstacles that were cleared from the costmap, and whose place no sensor has looked at since.
    """

    def __init__(self, footprint: Footprint) -> None:
        outline = footprint.corners if len(footprint.corners) else footprint.inscribed * np.array([[-1, -1], [1, 1]])
        tail, right = outline.min(axis=0)
        left = outline[:, 1].max()
        sides = (left + right) / 2 + _PROBE_OFFSETS * (left - right) / 2
        self._tail = np.column_stack([np.full(len(sides), tail), sides])
        span = np.arange(-_VIEW_RADIUS, _VIEW_RADIUS + 1)
        self._view = (np.dstack(np.meshgrid(span, span, indexing="ij")) + 0.5) * _RESOLUTION
        self.reset()

    def reset(self) -> None:
        self._cells = np.zeros((_SIZE, _SIZE), np.int8)  # [x, y]
        self._corner = np.zeros(2, int)
        self._spread_until = -math.inf
        self.cleared: Floats = np.empty((0, 2))

    def observe(self, scan: Scan, people: Tracks) -> None:
        scan = scan.denoised()
        centre = np.floor(scan.pose.xy / _RESOLUTION).astype(int)
        self._recentre(centre)
        x, y = centre - self._corner
        window = np.s_[x - _VIEW_RADIUS : x + _VIEW_RADIUS + 1, y - _VIEW_RADIUS : y + _VIEW_RADIUS + 1]
        view = self._cells[window].copy()
        self._cells[self._cells == Space.FREE] = Space.WAS_FREE
        self._spread(view, scan.time)
        points = (self._view + centre * _RESOLUTION).reshape(-1, 2)
        view[scan.sees_past(points).reshape(view.shape)] = Space.FREE
        self._cells[window] = view
        self._cells[self._indices(scan.points)] = Space.SOLID
        if len(present := people.at(scan.time)):
            self._cells[self._indices(points[present.covers(points, _PERSON_MARGIN)])] = Space.WAS_FREE
        if len(self.cleared):
            self.cleared = self.cleared[~scan.sees_past(self.cleared, _SEEN_DEPTH)]

    def keep_cleared(self, points: Floats) -> None:
        self.cleared = np.unique(np.vstack([self.cleared, points]), axis=0)

    def visit(self, pose: Pose) -> None:
        """Where the robot stands was free, even if no sensor saw it."""
        under = self._indices(pose.apply(self._behind(_BODY_DEPTHS)).reshape(-1, 2))
        self._cells[under] = np.maximum(self._cells[under], Space.WAS_FREE)

    def distance_behind(self, pose: Pose) -> float:
        """How far (m) the space straight behind the robot is still known to be free."""
        known = self._cells[self._indices(pose.apply(self._behind(_PROBE_DEPTHS)))]
        return float(_PROBE_DEPTHS[np.logical_and.accumulate((known == Space.FREE).all(axis=1))].max(initial=0.0))

    def least_known(self, poses: Floats) -> Space:
        """The least that is known of the space under the robot's tail, at rows of x, y, yaw."""
        tails = self._tail.view(complex).T * np.exp(1j * poses[:, 2:]) + poses[:, :1] + 1j * poses[:, 1:2]
        return Space(self._cells[self._indices(tails.reshape(-1, 1).view(float))].min())

    def _behind(self, depths: Floats) -> Floats:
        return self._tail - depths[:, None, None] * [1, 0]

    def _indices(self, points: Floats) -> tuple[Ints, Ints]:
        """Points outside the memory fall on its edge, which the robot never nears."""
        cells = np.clip(np.floor(points / _RESOLUTION) - self._corner, 0, _SIZE - 1).astype(int)
        return cells[..., 0], cells[..., 1]

    def _spread(self, view: Ints, time: float) -> None:
        elapsed = time - self._spread_until
        # A scan from a little earlier is another sensor's. One from much earlier means that the clock has jumped.
        if abs(elapsed) * _SPREAD_SPEED > _VIEW_RADIUS * _RESOLUTION:
            view[view == Space.FREE] = Space.WAS_FREE
            self._spread_until = time
        elif (steps := math.ceil(elapsed * _SPREAD_SPEED / _RESOLUTION)) > 0:
            is_free = view == Space.FREE
            doubt = ndimage.binary_dilation(view < Space.SOLID, iterations=steps, mask=is_free, border_value=1)
            view[doubt & is_free] = Space.WAS_FREE
            self._spread_until += steps * _RESOLUTION / _SPREAD_SPEED

    def _recentre(self, centre: Ints) -> None:
        shift = centre - _SIZE // 2 - self._corner
        if np.abs(shift).max() > _RECENTRE_DISTANCE:
            self._cells[[0, -1]] = self._cells[:, [0, -1]] = Space.UNSEEN
            rows, columns = np.clip(np.arange(_SIZE) + shift[:, None], 0, _SIZE - 1)
            self._cells = self._cells[np.ix_(rows, columns)]
            self._corner += shift
            self.cleared = self.cleared[np.abs(self.cleared / _RESOLUTION - centre).max(axis=1) < _SIZE / 2]
