"""Disturbance observers, which make a loaded base on a slope behave as the nominal one would on the flat."""

import math
from collections import deque

import numpy as np

from cornerwise_core.config.robot import RobotParams
from cornerwise_core.geometry import Floats, Twist

_MAX_CORRECTION_FRACTION = 0.5  # of the top speeds; a stalled base must not wind the estimate up
_DROOP_STEP = 0.1  # fraction of the top speed


class DisturbanceObserver:
    """The low-passed difference between the input that was applied and the one that a nominal plant would need."""

    def __init__(self, cutoff: float) -> None:
        self._cutoff = cutoff
        self.estimate: Floats = np.zeros(2)

    def update(self, applied: Floats, nominal_input: Floats, dt: float) -> Floats:
        self.estimate = self.estimate - math.expm1(-self._cutoff * dt) * (applied - nominal_input - self.estimate)
        return self.estimate


class TorqueServo:
    """For a base that takes wheel torques, as the paper's does (equations 3.9 to 3.13). Wheels are right, left."""

    def __init__(self, wheel_radius: float, track: float, inertia: float, cutoff: float) -> None:
        """`inertia` (kg m²) is the nominal one at each wheel."""
        self._to_wheels = np.array([[1, track / 2], [1, -track / 2]]) / wheel_radius
        self._inertia = inertia
        self._observer = DisturbanceObserver(cutoff)
        self._wheel_speeds: Floats | None = None

    def torques(self, accel: Twist, wheel_speeds: Floats, applied: Floats, dt: float) -> Floats:
        """`applied` are the torques that the motors gave over the last `dt` seconds."""
        if self._wheel_speeds is not None:
            self._observer.update(applied, self._inertia * (wheel_speeds - self._wheel_speeds) / dt, dt)
        self._wheel_speeds = wheel_speeds.copy()
        return self._inertia * self._to_wheels @ accel + self._observer.estimate


class VelocityServo:
    """For a base that takes velocities, whose own speed loop may droop. `nominal` is what it is meant to be doing."""

    def __init__(self, robot: RobotParams, cutoff: float, time: float, velocity: Twist) -> None:
        self._delay = robot.command_delay
        self._observer = DisturbanceObserver(cutoff)
        self.nominal = velocity
        self._high = np.array([robot.max_speed, robot.max_turn_rate])
        self._low = np.array([robot.min_speed, -robot.max_turn_rate])
        self._max_accel = np.array([max(robot.max_accel, robot.braking), robot.max_turn_accel])
        self._sent: deque[tuple[float, Floats]] = deque([(time - self._delay, np.array(velocity))])

    @property
    def top_speed(self) -> float:
        """The top speed (m/s) less the droop. It is rounded to steps, so that it seldom changes."""
        lost = min(max(self._observer.estimate[0] / self._high[0], 0.0), _MAX_CORRECTION_FRACTION)
        return float(self._high[0] * (1 - _DROOP_STEP * math.floor(lost / _DROOP_STEP + 0.5)))

    def command(self, accel: Twist, measured: Twist, time: float, dt: float) -> Twist:
        while len(self._sent) > 1 and self._sent[1][0] + self._delay < time - dt / 2:
            self._sent.popleft()
        droop = self._observer.update(self._sent[0][1], np.array(measured), dt)
        nominal = np.clip(self.nominal + dt * np.clip(accel, -self._max_accel, self._max_accel), self._low, self._high)
        max_correction = _MAX_CORRECTION_FRACTION * self._high
        command = np.clip(nominal + np.clip(droop, -max_correction, max_correction), self._low, self._high)
        self.nominal = Twist(*nominal.tolist())
        self._sent.append((time, command))
        return Twist(*command.tolist())
