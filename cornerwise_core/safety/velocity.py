"""The robot's velocity, also from odometry that leaves its twist at zero."""

from collections import deque

from cornerwise_core.geometry import Pose, Twist, wrap
from cornerwise_core.safety.timing import EPSILON

_SPAN = 0.1  # s over which poses are differenced; less would amplify their noise
_MAX_GAP = 1.0  # s between two poses that are differenced
_MIN_SPEED = 0.03  # m/s by the poses that counts as moving
_MIN_TURN_RATE = 0.08  # rad/s
_DETECTION_TIME = 0.25  # s of moving with a zero twist; longer than `_SPAN`, so that one jump of the pose is not enough


class VelocityEstimator:
    """Believes the twist, until the pose keeps moving while the twist is exactly zero."""

    def __init__(self) -> None:
        self.lag = 0.0  # s by which the velocity is late, because it comes from the poses
        self._poses: deque[tuple[float, Pose]] = deque()
        self._agreed_at = 0.0
        wrap(1.0)  # warms the kernel

    def update(self, time: float, pose: Pose, twist: Twist) -> Twist:
        poses = self._poses
        if not (poses and 0 <= time - poses[-1][0] <= _MAX_GAP):
            poses.clear()
            self._agreed_at = time
        poses.append((time, pose))
        while len(poses) > 2 and time - poses[1][0] >= _SPAN - EPSILON:
            poses.popleft()
        if any(twist):
            self.lag = 0.0
            self._agreed_at = time
            return twist
        span = time - poses[0][0]
        if not span:
            return twist
        moved = poses[0][1].inverse().compose(pose)
        derived = Twist(moved.x / span, wrap(moved.yaw) / span)
        if abs(derived.speed) < _MIN_SPEED and abs(derived.turn_rate) < _MIN_TURN_RATE:
            self._agreed_at = time
        if self.lag or time - self._agreed_at >= _DETECTION_TIME - EPSILON:
            self.lag = span / 2
        return derived if self.lag else twist
