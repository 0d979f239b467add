"""Takes the jitter out of localisation."""

import math

from cornerwise_core.geometry import Pose, approach, wrap

_MAX_DRIFT_SPEED = 0.03  # m/s; a slower correction is followed exactly
_MAX_DRIFT_TURN_RATE = 0.04  # rad/s; the same for the heading
_TIME_CONSTANT = 1.5  # s in which the rest of an error falls to 1/e
_RELOCALISATION_DISTANCE = 0.4  # m; a larger jump is not jitter, and is applied at once
_RELOCALISATION_ANGLE = 0.25  # rad; the same for the heading


class LocalisationFilter:
    """Smooths the transform from the map to odometry. Odometry is smooth, so quick changes are localisation noise."""

    def __init__(self) -> None:
        self._time = -math.inf
        self._frame = Pose()
        approach(0.0, wrap(1.0), 1.0)  # warms the kernels

    def update(self, time: float, reported: Pose, robot: Pose) -> Pose:
        """`robot` is in the odometry frame. Errors are measured there, as that frame's origin may be far away."""
        elapsed = time - self._time
        estimate = self._frame.compose(robot)
        measured = reported.compose(robot)
        distance = estimate.distance_to(measured)
        turn = wrap(measured.yaw - estimate.yaw)
        if not (
            abs(elapsed) < _TIME_CONSTANT and distance < _RELOCALISATION_DISTANCE and abs(turn) < _RELOCALISATION_ANGLE
        ):
            self._time = time
            self._frame = reported
        elif elapsed > 0:
            gain = min((_MAX_DRIFT_SPEED / max(distance, 1e-9) + 1 / _TIME_CONSTANT) * elapsed, 1.0)
            filtered = Pose(
                estimate.x + gain * (measured.x - estimate.x),
                estimate.y + gain * (measured.y - estimate.y),
                estimate.yaw + approach(0.0, turn, (_MAX_DRIFT_TURN_RATE + abs(turn) / _TIME_CONSTANT) * elapsed),
            )
            self._time = time
            self._frame = filtered.compose(robot.inverse())
        return self._frame
