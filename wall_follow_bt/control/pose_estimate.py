"""Dead reckoning with covariance, corrected from known flat walls (Ando, sections 3.3 and 5.4)."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Floats, Pose, wrap

# Odometry's errors grow as a random walk.
_DISTANCE_VARIANCE = 0.03**2  # m² per metre driven
_HEADING_DRIFT_VARIANCE = 0.015**2  # rad² per metre driven
_TURN_VARIANCE = 0.02**2  # rad² per radian turned
_GATE_SIGMAS = 3.5  # standard deviations; a wall that disagrees by more is some other wall
# Added in the directions that a wall does not fix. RViz gives these to a pose that was clicked by hand.
_UNFIXED_POSITION_VARIANCE = 0.5**2  # m²
_UNFIXED_HEADING_VARIANCE = (math.pi / 12) ** 2  # rad²


class PoseFix(NamedTuple):
    """The robot's pose, as corrected from a flat wall.

    Attributes:
        time: When it held (s).
        pose: In the frame in which the wall was given (m, rad).
        covariance: Of x, y and yaw, 3 x 3. It is small across the wall and large along it. It is small in yaw only if a
            laser measured the wall's direction.
    """

    time: float
    pose: Pose
    covariance: Floats


class PoseEstimate:
    """The robot's pose in the frame in which lines, points and known walls are given. It starts as odometry."""

    def __init__(self) -> None:
        self.pose = Pose()
        self.covariance: Floats = np.zeros((3, 3))
        self.odom_in_map: Pose | None = None  # the latest word of a localiser, if there is one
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

    def fuse_wall(
        self, wall: Pose, distance: float, deviation: float, heading_error: tuple[float, float] | None = None
    ) -> bool:
        """The correction step: fuse a measured `distance` (m) to the line through `wall` along its heading.

        `deviation` (m) is the measurement's standard deviation. `heading_error` is the angle to add to the estimated
        heading and its standard deviation (rad), if the wall's direction was measured too. Returns False, and changes
        nothing, if the measurement cannot belong to that wall. What was not measured is corrected only as far as its
        error is correlated with what was.
        """
        lateral = wall.inverse().compose(self.pose).y
        across = math.copysign(1, lateral) * np.array([-math.sin(wall.yaw), math.cos(wall.yaw), 0.0])
        rows = [(across, distance - abs(lateral), deviation)]
        if heading_error:
            rows.append((np.array([0.0, 0.0, 1.0]), *heading_error))
        jacobian, innovation, deviations = map(np.array, zip(*rows, strict=True))
        spread = jacobian @ self.covariance @ jacobian.T + np.diag(deviations**2)
        if innovation @ np.linalg.solve(spread, innovation) > _GATE_SIGMAS**2:
            return False
        gain = np.linalg.solve(spread, jacobian @ self.covariance).T
        x, y, yaw = (np.array(self.pose) + gain @ innovation).tolist()
        self.pose = Pose(x, y, wrap(yaw))
        self.covariance = self.covariance - gain @ spread @ gain.T
        return True

    def as_fix(self, time: float, wall: Pose, *, has_heading: bool) -> PoseFix:
        """The estimate, just corrected from `wall`, for a localiser. It claims nothing that the wall did not show."""
        along = np.array([math.cos(wall.yaw), math.sin(wall.yaw), 0.0])
        covariance = self.covariance + _UNFIXED_POSITION_VARIANCE * np.outer(along, along)
        covariance[2, 2] += 0.0 if has_heading else _UNFIXED_HEADING_VARIANCE
        return PoseFix(time, self.pose, (covariance + covariance.T) / 2)
