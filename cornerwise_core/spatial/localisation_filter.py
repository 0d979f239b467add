"""Takes the jitter out of localisation."""

import math

from cornerwise_core.geometry import Pose, approach, wrap

_DRIFT, _TURN_DRIFT = 0.03, 0.04  # m/s and rad/s; corrections this slow are followed exactly
_SETTLING = 1.5  # s in which the rest of a disagreement falls to 1/e
_RELOCALISED, _TURNED = 0.4, 0.25  # m and rad; a larger jump is no jitter, and is taken at once


class LocalisationFilter:
    """The odometry frame in another, such as the map's. Odometry is smooth, so quick changes are the localiser's."""

    def __init__(self) -> None:
        self._time = -math.inf
        self._frame = Pose()
        approach(0.0, wrap(1.0), 1.0)  # warms the kernels

    def update(self, time: float, reported: Pose, robot: Pose) -> Pose:
        """`robot` is in the odometry frame. Errors are measured there, as that frame's origin may be far away."""
        elapsed = time - self._time
        believed = self._frame.compose(robot)
        told = reported.compose(robot)
        distance = believed.distance_to(told)
        turn = wrap(told.yaw - believed.yaw)
        if not (abs(elapsed) < _SETTLING and distance < _RELOCALISED and abs(turn) < _TURNED):
            self._time = time
            self._frame = reported
        elif elapsed > 0:
            share = min((_DRIFT / max(distance, 1e-9) + 1 / _SETTLING) * elapsed, 1.0)
            steady = Pose(
                believed.x + share * (told.x - believed.x),
                believed.y + share * (told.y - believed.y),
                believed.yaw + approach(0.0, turn, (_TURN_DRIFT + abs(turn) / _SETTLING) * elapsed),
            )
            self._time = time
            self._frame = steady.compose(robot.inverse())
        return self._frame
