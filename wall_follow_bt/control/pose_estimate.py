"""Dead reckoning with covariance, corrected from known flat walls (Ando, sections 3.3 and 5.4)."""

import math

import numpy as np

from cornerwise_core.geometry import Floats, Pose, wrap

# Odometry's errors grow as a random walk.
_DISTANCE_VARIANCE = 0.03**2  # m² per metre driven
_HEADING_DRIFT_VARIANCE = 0.015**2  # rad² per metre driven
_TURN_VARIANCE = 0.02**2  # rad² per radian turned
_GATE_SIGMAS = 3.5  # standard deviations; a wall that disagrees by more is some other wall


class PoseEstimate:
    """The robot's pose in the frame in which lines, points and known walls are given. It starts as odometry."""

    def __init__(self) -> None:
        self.pose = Pose()
        self.covariance: Floats = np.zeros((3, 3))
        self._odometry: Pose | None = None
        self._is_set = False

    def reset(self, pose: Pose, covariance: Floats | None = None) -> None:
        """Set the robot's pose (m, rad), and its 3 x 3 covariance of x, y and yaw, which is zero if not given."""
        self.pose = pose
        self._is_set = True
        self.covariance = np.zeros((3, 3)) if covariance is None else np.array(covariance, float)

    def advance(self, odometry: Pose) -> None:
        """The prediction step: move the estimate by the change in `odometry` (m, rad) since the last call."""
        if self._odometry is None:
            self.pose = self.pose if self._is_set else odometry
            self._odometry = odometry
        step = self._odometry.inverse().compose(odometry)
        before = self.pose
        self.pose = before.compose(step)
        self._odometry = odometry
        dx = self.pose.x - before.x
        dy = self.pose.y - before.y
        driven = math.hypot(step.x, step.y)
        jacobian = np.array([[1, 0, -dy], [0, 1, dx], [0, 0, 1]])
        forward = np.array([math.cos(before.yaw), math.sin(before.yaw), 0.0])
        self.covariance = jacobian @ self.covariance @ jacobian.T + _DISTANCE_VARIANCE * driven * np.outer(
            forward, forward
        )
        self.covariance[2, 2] += _HEADING_DRIFT_VARIANCE * driven + _TURN_VARIANCE * abs(step.yaw)

    def fuse_wall(self, wall: Pose, distance: float, deviation: float) -> bool:
        """The correction step: fuse a measured `distance` (m) to the line through `wall` along its heading.

        `deviation` (m) is the measurement's standard deviation. Returns False, and changes nothing, if the distance
        cannot belong to that wall. One distance also corrects the heading and the position along the wall, as far as
        their errors are correlated.
        """
        lateral = wall.inverse().compose(self.pose).y
        gradient = math.copysign(1, lateral) * np.array([-math.sin(wall.yaw), math.cos(wall.yaw), 0.0])
        innovation = distance - abs(lateral)
        variance = gradient @ self.covariance @ gradient + deviation**2
        if innovation**2 > _GATE_SIGMAS**2 * variance:
            return False
        gain = self.covariance @ gradient / variance
        x, y, yaw = (np.array(self.pose) + gain * innovation).tolist()
        self.pose = Pose(x, y, wrap(yaw))
        self.covariance = self.covariance - variance * np.outer(gain, gain)
        return True
