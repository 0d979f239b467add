"""Checks a path against obstacles and people. Everything here is in the odometry frame."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.config.robot import RobotParams
from cornerwise_core.costmap.layered import LayeredCostmap
from cornerwise_core.costmap.params import CostmapParams
from cornerwise_core.costmap.sweep import ObstacleField, swept_gaps
from cornerwise_core.geometry import Floats, lengths
from cornerwise_core.spatial.footprint import Footprint
from cornerwise_core.spatial.path import Path
from cornerwise_core.tracks import Tracks

_TIME_OFFSETS = np.linspace(-1.0, 1.0, 9)  # s by which a person may miss their predicted time
_MARGIN_FRACTION = 0.5  # of `robot.margin`; a path may use the whole margin, and the laser is noisy


class CollisionChecker(NamedTuple):
    robot: RobotParams
    obstacles: ObstacleField
    people: Tracks

    def first_collision(self, poses: Floats) -> int | None:
        """The index of the first row of x, y, yaw that is too close to a static obstacle, or None."""
        margin = self.robot.margin * _MARGIN_FRACTION
        gaps = swept_gaps(self.obstacles, self.robot.shape, np.ascontiguousarray(poses[None]), margin)[0]
        close = np.flatnonzero(gaps < min(gaps[0], margin) - 1e-6)
        return int(close[0]) if len(close) else None

    def is_clear(self, points: Floats) -> bool:
        return self.first_collision(_facing_along(points)) is None

    def free_length(self, points: Floats, speed: float, personal_space: float) -> float:
        """How far the robot can go along the points at about `speed`; infinite if all the way."""
        along = Path(points).distances
        first = self.first_collision(_facing_along(points))
        free = math.inf if first is None else float(along[first])
        times = np.maximum(along[:, None] / speed + _TIME_OFFSETS, 0)
        for state, radius in zip(self.people.states, self.people.radii, strict=True):
            gaps = lengths(state[:2] + times[..., None] * state[2:] - points[:, None]).min(axis=1)
            too_close = gaps < radius + self.robot.shape.circumscribed + personal_space
            is_ahead = (state[:2] - points[0]) @ (points[1] - points[0]) > 0
            if is_ahead or not too_close[0]:  # stopping does not help when the person is behind
                free = min(free, along[too_close].min(initial=math.inf))
        return free


def empty_obstacle_field() -> ObstacleField:
    """A field with nothing in it."""
    return ObstacleField.of(LayeredCostmap(CostmapParams(), Footprint.round(5.0), 1.0).combine(np.zeros((1, 2)), 0.1))


def _facing_along(points: Floats) -> Floats:
    dx, dy = np.gradient(points, axis=0).T
    return np.column_stack([points, np.unwrap(np.arctan2(dy, dx))])
