"""Estimates the command delay of the base, and predicts where the commands already sent will take it."""

import math
from collections import deque

import numpy as np

from cornerwise_core.config.robot import RobotParams
from cornerwise_core.geometry import Pose, Twist, drive

_MAX_EXTRA_DELAY = 0.4  # s beyond `robot.command_delay` that are tried
_DELAY_STEP = 0.025  # s between the delays that are tried
_RESIDUAL_TIME_CONSTANT = 20.0  # s over which old residuals fade
_MAX_RESIDUAL_FRACTION = 0.6  # of the configured delay's residual; another delay is used only below this
_MIN_RESIDUAL = 1e-3  # s³; with less, the robot has not changed its speed enough to tell
_ODOMETRY_LAG = 0.2  # s by which measured velocity may trail the commands before it is used instead


class DelayCompensator:
    """Keeps the recent commands. The estimated delay is the one at which they best match odometry."""

    def __init__(self, robot: RobotParams, period: float) -> None:
        self._robot = robot
        self._period = period
        self._delays = robot.command_delay + np.arange(0, _MAX_EXTRA_DELAY + 1e-9, _DELAY_STEP)
        self._residuals = np.zeros(len(self._delays))
        self._sent: deque[tuple[float, float, float]] = deque(maxlen=math.ceil(self._delays[-1] / period) + 3)
        self.delay = robot.command_delay

    def send(self, time: float, command: Twist) -> None:
        if self._sent and time <= self._sent[-1][0]:
            self._sent.clear()
        self._sent.append((time, *command))

    def clear(self) -> None:
        """Forget the commands, but not the delay."""
        self._sent.clear()

    def measure(self, time: float, measured: Twist) -> None:
        """Compare odometry with the commands sent."""
        if not self._sent:
            self.send(time - self._period, measured)
        times, speeds, turn_rates = np.array(self._sent).T
        robot = self._robot
        # A command is a period's worth of acceleration, so the base reaches it a period after starting on it.
        sent_at = time - self._delays - self._period
        speed_errors = np.interp(sent_at, times, speeds) - measured.speed
        turn_rate_errors = np.interp(sent_at, times, turn_rates) - measured.turn_rate
        residuals = (speed_errors / robot.max_accel) ** 2 + (turn_rate_errors / robot.max_turn_accel) ** 2
        self._residuals += (residuals - self._residuals / _RESIDUAL_TIME_CONSTANT) * self._period
        best = int(self._residuals.argmin())
        is_clearly_better = self._residuals[best] + _MIN_RESIDUAL < _MAX_RESIDUAL_FRACTION * self._residuals[0]
        self.delay = float(self._delays[best if is_clearly_better else 0])

    def predict_state(self, pose: Pose, measured: Twist) -> tuple[Pose, Twist]:
        """The robot's state when a command sent now takes effect."""
        x, y, yaw = map(float, pose)
        velocity = Twist(*map(float, measured))
        steps = max(round(self.delay / self._period), 1)
        dt = self.delay / steps
        commands = [Twist(*sent[1:]) for sent in self._sent] or [velocity]
        for back in range(steps, 0, -1):
            before = velocity
            velocity = self._robot.towards(velocity, commands[-min(back, len(commands))], dt)
            speed = (before.speed + velocity.speed) / 2
            turn_rate = (before.turn_rate + velocity.turn_rate) / 2
            x, y, yaw = drive(x, y, yaw, speed, turn_rate, dt)
        # Planning from measured velocity, which lags, would make every change of speed sluggish.
        return Pose(x, y, yaw), self._robot.towards(velocity, commands[-1], _ODOMETRY_LAG)
