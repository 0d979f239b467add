"""What the behaviours ask of a sensor."""

import math
from typing import Protocol

import numpy as np

from cornerwise_core.geometry import Floats, Pose

# The thesis's ring without its back sonar, from R5 through F to L5.
RING_STEP = math.radians(22.5)  # rad
RING = RING_STEP * np.arange(-5, 6)  # rad


class RangeSensorModel(Protocol):
    """What a laser or a sonar ring knows of the robot's surroundings. Points are in the odometry frame, in metres."""

    @property
    def walls(self) -> Floats:
        """Points on everything that stands still."""

    @property
    def moving(self) -> Floats:
        """Points on whatever has just arrived where it is."""

    @property
    def blind_zone(self) -> float:
        """The distance from the robot's centre within which nothing can be sensed."""

    def is_sure_of(self, point: Floats) -> bool:
        """Whether the wall at this point is being sensed, and not just remembered."""

    def covers(self, points: Floats) -> bool:
        """Whether anything at any of these points would be sensed."""

    def keep_memory(self) -> None:
        """Do not let time erase what is out of view, because the robot is moving towards it."""

    def ring(self, pose: Pose) -> Floats:
        """For each direction of RING, the distance from the robot's centre to a surface that faces it, or inf."""
