"""One surface that the sonars hear, followed from echo to echo."""

import math

import numpy as np

from cornerwise_core.geometry import Floats, Pose, wrap
from cornerwise_core.sensors.echo import Echo

_RANGE_NOISE = 0.015  # m
_BEARING_NOISE = 0.3  # of the beam's width
_POSITION_DRIFT = 0.03  # m/√s; a surface may be moving slowly
_DIRECTION_DRIFT = 0.35  # rad/√m; and it may curve
_MIN_FACE_ECHOES = 3  # echoes in a row that show a face
_MAX_ECHO_GAP = 0.25  # s between echoes in a row
_STATIC_AFTER = 2.0  # s after which a possible walker that stays counts as a wall
_WALKER_TIMEOUT = 0.5  # s without an echo after which a possible walker is dropped
_MEMORY_TIME = 60.0  # s without an echo after which any surface is dropped
_MAX_MISSES = 6  # pings in a row that a face must fail to answer
_RANGE_TOLERANCE = 0.03  # m
_DIRECTION_TOLERANCE = 0.15  # rad by which a face's direction may be out
_MIN_ROUGH_SONARS = 3  # sonars that hear a face at a slant together; fewer may be hearing other things
_CLOSE_MARGIN = 0.15  # m above the least range
_MISS_BEAM_FRACTION = 0.25  # of the beam's width; only a face this near the beam's axis is sure to answer
_MIN_DRIFT_RANGE = 0.3  # m; limits how fast the direction of a near surface grows uncertain
FACE_HALF_LENGTH = 0.4  # m; a face is taken to go on this far to each side


class Reflector:
    """A Kalman filter on the distance and direction from the robot to the surface's nearest point.

    An echo gives the direction only to within the beam. The change of range as the robot moves gives it to a few
    degrees. A face echoes steadily, and its nearest point slides along with the robot. When the echoes stop, the point
    stays where it was last heard: that is where the face ends.
    """

    def __init__(self, echo: Echo) -> None:
        self._origin = echo.robot
        self._last_echo = echo
        heard = echo.robot.inverse().compose(echo.middle)
        self._state = np.array([math.hypot(heard.x, heard.y), echo.robot.yaw + math.atan2(heard.y, heard.x)])
        self._covariance = np.diag([_RANGE_NOISE**2, (_BEARING_NOISE * echo.beam_width) ** 2])
        self.appeared_at = self.heard_at = self._too_near_at = echo.time
        self._streak = 1
        self._misses = 0
        self.may_be_walker = False
        self._grazed_at: dict[str, float] = {}  # by sonar
        self.is_close = echo.range < echo.min_range + _CLOSE_MARGIN
        self.point = self._origin.xy + self._state[0] * self.normal

    @property
    def normal(self) -> Floats:
        """From the robot into the surface."""
        return np.array([math.cos(self._state[1]), math.sin(self._state[1])])

    def is_face(self, time: float) -> bool:
        """Whether it echoes steadily, as a flat face does and an edge does not."""
        return self._streak >= _MIN_FACE_ECHOES and time - max(self.heard_at, self._too_near_at) <= _MAX_ECHO_GAP

    def is_passing(self) -> bool:
        """Whether it appeared beside a walker, and has not yet stood long enough to count as a wall."""
        return self.may_be_walker and self.heard_at - self.appeared_at < _STATIC_AFTER

    def is_gone(self, time: float) -> bool:
        # Someone who was last heard close by may have stepped inside the sonars' least range, and still be there.
        has_passed = self.is_passing() and not self.is_close and time - self.heard_at > _WALKER_TIMEOUT
        return has_passed or self._misses >= _MAX_MISSES or time - self.heard_at > _MEMORY_TIME

    def miss(self, echo: Echo) -> None:
        """Count a ping that this surface did not answer, if a face in its place should have answered."""
        direction = float(self._state[1])
        max_off_axis = echo.beam_width * _MISS_BEAM_FRACTION
        if self._streak < _MIN_FACE_ECHOES or abs(wrap(direction - echo.transducer.yaw)) > max_off_axis:
            return
        surface = Pose(self.point[0], self.point[1], direction).inverse()
        distance = -surface.compose(echo.transducer).x
        lateral = abs(surface.compose(echo.robot).y)
        if distance < echo.min_range + _RANGE_TOLERANCE:  # too near to be heard, so no echo is expected
            if self.is_face(echo.time) and lateral < FACE_HALF_LENGTH:
                self._too_near_at = echo.time
        elif distance < echo.range - _RANGE_TOLERANCE and lateral < _RANGE_TOLERANCE:
            self._misses += 1

    def graze(self, echo: Echo) -> bool:
        """Whether the echo could come from this face at a slant. If so, the echo is recorded."""
        if is_grazed := self._is_grazed_by(echo):
            self._grazed_at[echo.source] = echo.time
        return is_grazed

    def is_phantom_of(self, face: "Reflector") -> bool:
        """Whether it no longer echoes, and its last echo came from that rough face at a slant."""
        is_rough = sum(face.heard_at - time <= _MAX_ECHO_GAP for time in face._grazed_at.values()) >= _MIN_ROUGH_SONARS
        return is_rough and not (self.is_close or self.is_face(face.heard_at)) and face._is_grazed_by(self._last_echo)

    def mahalanobis_squared(self, echo: Echo) -> float:
        """The squared Mahalanobis distance of the echo from what this surface would return."""
        state, covariance = self._predict(echo)
        innovation, _, innovation_cov = _innovation(echo, state, covariance)
        (a, b), (_, c) = innovation_cov.tolist()
        return (c * innovation[0] ** 2 - 2 * b * innovation[0] * innovation[1] + a * innovation[1] ** 2) / (
            a * c - b * b
        )

    def update(self, echo: Echo) -> None:
        state, covariance = self._predict(echo)
        innovation, jacobian, innovation_cov = _innovation(echo, state, covariance)
        gain = covariance @ jacobian.T @ np.linalg.inv(innovation_cov)
        self._state = state + gain @ innovation
        self._covariance = covariance - gain @ innovation_cov @ gain.T
        self._streak = self._streak + 1 if echo.time - max(self.heard_at, self._too_near_at) <= _MAX_ECHO_GAP else 1
        self._origin = echo.robot
        self._last_echo = echo
        self.heard_at = echo.time
        self._misses = 0
        self.is_close = echo.range < echo.min_range + _CLOSE_MARGIN
        self.point = self._origin.xy + self._state[0] * self.normal

    def _is_grazed_by(self, echo: Echo) -> bool:
        """Whether the beam misses this face's normal, but its edge meets the face at the echo's range."""
        if math.isinf(echo.range) or not self.is_face(echo.time):
            return False
        x, _, yaw = Pose(self.point[0], self.point[1], float(self._state[1])).inverse().compose(echo.transducer)
        slant = abs(wrap(yaw)) - echo.beam_width / 2
        beyond = x + echo.range * math.cos(slant)
        tolerance = _RANGE_TOLERANCE + _DIRECTION_TOLERANCE * echo.range * math.sin(slant)
        return slant > _DIRECTION_TOLERANCE and echo.range > -x and abs(beyond) < tolerance

    def _predict(self, echo: Echo) -> tuple[Floats, Floats]:
        distance, direction = self._state.tolist()
        moved = Pose(self._origin.x, self._origin.y, direction).inverse().compose(echo.robot)
        if self.is_face(echo.time):
            state = [distance - moved.x, direction]
            jacobian = np.array([[1, -moved.y], [0, 1]])
        else:
            new = math.hypot(distance - moved.x, moved.y)
            swing = math.atan2(-moved.y, distance - moved.x)
            c = math.cos(swing)
            s = math.sin(swing)
            new = max(new, _RANGE_NOISE)
            state = [new, direction + swing]
            jacobian = np.array([[c, distance * s], [-s / new, distance * c / new]])
        covariance = jacobian @ self._covariance @ jacobian.T
        unheard_for = abs(echo.time - self.heard_at)
        covariance += (
            _POSITION_DRIFT**2 * unheard_for * (1 + unheard_for) * np.diag([1, max(state[0], _MIN_DRIFT_RANGE) ** -2])
        )
        covariance[1, 1] += _DIRECTION_DRIFT**2 * abs(moved.y)
        return np.array(state), covariance


def _innovation(echo: Echo, state: Floats, covariance: Floats) -> tuple[Floats, Floats, Floats]:
    """The echo's range and bearing less those expected, their Jacobian, and the covariance of the difference."""
    distance, direction = state.tolist()
    mount = Pose(yaw=echo.robot.yaw - direction).compose(echo.mount)  # with x towards the surface
    innovation = np.array([echo.range - (distance - mount.x), wrap(mount.yaw)])
    jacobian = np.array([[1, -mount.y], [0, 1]])
    innovation_cov = jacobian @ covariance @ jacobian.T
    innovation_cov[0, 0] += _RANGE_NOISE**2
    innovation_cov[1, 1] += (_BEARING_NOISE * echo.beam_width) ** 2
    return innovation, jacobian, innovation_cov
