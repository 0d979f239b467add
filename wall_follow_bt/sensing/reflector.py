"""One surface that the sonars hear, followed from echo to echo."""

import math

import numpy as np

from cornerwise_core.geometry import Floats, Pose, wrap
from cornerwise_core.sensors.echo import Echo

_RANGE_NOISE = 0.015  # m
_BEARING_NOISE = 0.3  # of the beam's width
_DRIFT = 0.03  # m/√s; a surface may be moving slowly
_BENDING = 0.35  # rad/√m; and it may curve
_STEADY_ECHOES, _STEADY_GAP = 3, 0.25  # so many echoes, at most so many seconds apart, come from a face
_SETTLES_IN, _PASSED_AFTER, _FORGOTTEN_AFTER = 2.0, 0.5, 60.0  # s
_MISSES = 6  # pings in a row that a face must fail to answer
_SURELY = 0.03  # m
_SKEW = 0.15  # rad by which a face's direction may be out
_ROUGH = 3  # sonars that hear a face at a slant together; fewer may be hearing other things
_CLOSE = 0.15  # m above the least range
REACH = 0.4  # m; a face is taken to go on this far to each side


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
        self.appeared_at = self.heard_at = self._drowned_at = echo.time
        self._streak = 1
        self._misses = 0
        self.is_suspect = False
        self._grazed_at: dict[str, float] = {}  # by sonar
        self.is_close = echo.range < echo.min_range + _CLOSE
        self.point = self._origin.xy + self._state[0] * self.normal

    @property
    def normal(self) -> Floats:
        """From the robot into the surface."""
        return np.array([math.cos(self._state[1]), math.sin(self._state[1])])

    def is_face(self, time: float) -> bool:
        return self._streak >= _STEADY_ECHOES and time - max(self.heard_at, self._drowned_at) <= _STEADY_GAP

    def is_passing(self) -> bool:
        """Whether it appeared beside a walker, and has not yet stood long enough to count as a wall."""
        return self.is_suspect and self.heard_at - self.appeared_at < _SETTLES_IN

    def is_gone(self, time: float) -> bool:
        # Someone who was last heard close by may have stepped inside the sonars' least range, and still be there.
        has_passed = self.is_passing() and not self.is_close and time - self.heard_at > _PASSED_AFTER
        return has_passed or self._misses >= _MISSES or time - self.heard_at > _FORGOTTEN_AFTER

    def miss(self, echo: Echo) -> None:
        """Take note of a ping that this surface did not answer, as a face should from where it answered before."""
        direction = float(self._state[1])
        if self._streak < _STEADY_ECHOES or abs(wrap(direction - echo.transducer.yaw)) > echo.beam_width / 4:
            return
        surface = Pose(self.point[0], self.point[1], direction).inverse()
        distance = -surface.compose(echo.transducer).x
        aside = abs(surface.compose(echo.robot).y)
        if distance < echo.min_range + _SURELY:  # too near to be heard, so silence says nothing
            if self.is_face(echo.time) and aside < REACH:
                self._drowned_at = echo.time
        elif distance < echo.range - _SURELY and aside < _SURELY:
            self._misses += 1

    def graze(self, echo: Echo) -> bool:
        """Whether the echo could be this face's, heard at a slant; and if so, take note of it."""
        if is_grazed := self._is_grazed_by(echo):
            self._grazed_at[echo.source] = echo.time
        return is_grazed

    def is_phantom_of(self, face: "Reflector") -> bool:
        """Whether it has fallen silent, and its last echo turns out to have come from that rough face, at a slant."""
        is_rough = sum(face.heard_at - time <= _STEADY_GAP for time in face._grazed_at.values()) >= _ROUGH
        return is_rough and not (self.is_close or self.is_face(face.heard_at)) and face._is_grazed_by(self._last_echo)

    def surprise(self, echo: Echo) -> float:
        """The squared Mahalanobis distance of the echo from what this surface would return."""
        state, covariance = self._predict(echo)
        error, _, spread = _compare(echo, state, covariance)
        (a, b), (_, c) = spread.tolist()
        return (c * error[0] ** 2 - 2 * b * error[0] * error[1] + a * error[1] ** 2) / (a * c - b * b)

    def update(self, echo: Echo) -> None:
        state, covariance = self._predict(echo)
        error, jacobian, spread = _compare(echo, state, covariance)
        gain = covariance @ jacobian.T @ np.linalg.inv(spread)
        self._state = state + gain @ error
        self._covariance = covariance - gain @ spread @ gain.T
        self._streak = self._streak + 1 if echo.time - max(self.heard_at, self._drowned_at) <= _STEADY_GAP else 1
        self._origin = echo.robot
        self._last_echo = echo
        self.heard_at = echo.time
        self._misses = 0
        self.is_close = echo.range < echo.min_range + _CLOSE
        self.point = self._origin.xy + self._state[0] * self.normal

    def _is_grazed_by(self, echo: Echo) -> bool:
        """Whether the beam misses this face's normal, but its edge meets the face at the echo's range."""
        if math.isinf(echo.range) or not self.is_face(echo.time):
            return False
        x, _, yaw = Pose(self.point[0], self.point[1], float(self._state[1])).inverse().compose(echo.transducer)
        slant = abs(wrap(yaw)) - echo.beam_width / 2
        beyond = x + echo.range * math.cos(slant)
        doubt = _SURELY + _SKEW * echo.range * math.sin(slant)
        return slant > _SKEW and echo.range > -x and abs(beyond) < doubt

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
        silence = abs(echo.time - self.heard_at)
        covariance += _DRIFT**2 * silence * (1 + silence) * np.diag([1, max(state[0], 0.3) ** -2])
        covariance[1, 1] += _BENDING**2 * abs(moved.y)
        return np.array(state), covariance


def _compare(echo: Echo, state: Floats, covariance: Floats) -> tuple[Floats, Floats, Floats]:
    """The echo's range and bearing less those expected, their Jacobian, and the covariance of the difference."""
    distance, direction = state.tolist()
    mount = Pose(yaw=echo.robot.yaw - direction).compose(echo.mount)  # with x towards the surface
    error = np.array([echo.range - (distance - mount.x), wrap(mount.yaw)])
    jacobian = np.array([[1, -mount.y], [0, 1]])
    spread = jacobian @ covariance @ jacobian.T
    spread[0, 0] += _RANGE_NOISE**2
    spread[1, 1] += (_BEARING_NOISE * echo.beam_width) ** 2
    return error, jacobian, spread
