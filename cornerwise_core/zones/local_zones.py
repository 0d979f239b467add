"""The zones as the local planner and the wall follower see them, in the odometry frame."""

import math

import numpy as np

from cornerwise_core.config.robot import RobotParams
from cornerwise_core.geometry import Floats, Pose, Twist
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.zones.keepout import KeepoutZones
from cornerwise_core.zones.speed import SpeedZones

_ESCAPE_SPEED = 0.3  # m/s inside a keep-out zone


class LocalZones:
    """Give it the masks, which are in the map frame, and keep `odom_in_map` up to date."""

    def __init__(self, robot: RobotParams) -> None:
        self.odom_in_map = Pose()
        self._robot = robot
        self._keepout: KeepoutZones | None = None
        self._speed: SpeedZones | None = None

    @property
    def needs_localisation(self) -> bool:
        return bool(self._keepout or self._speed)

    def set_keepout(self, mask: OccupancyMap) -> None:
        self._keepout = KeepoutZones(mask, self._robot)

    def set_speed_zones(self, mask: OccupancyMap, base: float, multiplier: float, *, percentage: bool) -> None:
        """See `SpeedZones`."""
        self._speed = SpeedZones(mask, self._robot, base, multiplier, percentage=percentage)

    def is_in_keepout(self, pose: Pose) -> bool:
        """Whether the robot's centre is."""
        return self._keepout is not None and self._keepout.contains(self.odom_in_map.apply(pose.xy))

    def obstacles(self, pose: Pose, radius: float) -> Floats:
        """Points on the edges of the keep-out zones near the robot. Keep clear of them as of any obstacle."""
        if self._keepout is None:
            return np.empty((0, 2))
        return self.odom_in_map.inverse().apply(self._keepout.edge_points(self.odom_in_map.compose(pose), radius))

    def speed_limit(self, pose: Pose, velocity: Twist, *ways: Floats) -> float:
        """In m/s, or inf. It holds for going straight on, and for each of the other `ways` that the robot may take."""
        limit = _ESCAPE_SPEED if self.is_in_keepout(pose) else math.inf
        if self._speed is None:
            return limit
        straight_on = pose.apply(np.array([[math.copysign(self._speed.lookahead, velocity.speed), 0.0]]))
        lines = (self.odom_in_map.apply(np.vstack([pose.xy, way])) for way in (straight_on, *ways))
        return min(limit, *map(self._speed.limit_along, lines))
