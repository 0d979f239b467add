"""The way that the robot came, so that it can leave the same way."""

from collections import deque

import numpy as np

from cornerwise_core.geometry import Pose, wrap
from cornerwise_core.spatial.path import Path
from cornerwise_core.spatial.segments import sweep_distances

_SPACING = 0.05  # m between the poses that are kept
_TURN_SPACING = 0.15  # rad between them, in a turn
_TURN_RADIUS = 0.1  # m; a tighter turn is kept as a turn on the spot
_LENGTH = 400  # poses


class Trail:
    def __init__(self) -> None:
        self._poses: deque[Pose] = deque(maxlen=_LENGTH)

    def add(self, pose: Pose) -> None:
        if not self._poses or pose.distance_to(self._poses[-1]) > _SPACING:
            self._poses.append(pose)
        elif abs(wrap(pose.yaw - self._poses[-1].yaw)) > _TURN_SPACING:
            self._poses.append(_step_to(self._poses[-1], pose))

    def way_back(self, pose: Pose, distance: float) -> Path:
        """From `pose`, `distance` (m) back along the trail, with the headings that the robot had."""
        last = self._poses[-1]
        poses = np.array([last._replace(yaw=pose.yaw), *reversed(self._poses)])
        poses[:, 2] = np.unwrap(poses[:, 2])
        return Path.manoeuvre(poses[: np.searchsorted(sweep_distances(poses, 0.0), distance) + 1])


def _step_to(last: Pose, pose: Pose) -> Pose:
    """Localisation wanders during a turn on the spot, which must not look like a move."""
    is_on_the_spot = pose.distance_to(last) < _TURN_RADIUS * _TURN_SPACING
    return last._replace(yaw=pose.yaw) if is_on_the_spot else pose
