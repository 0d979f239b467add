"""How late the base obeys, and where the commands already sent will take it."""

import math
from collections import deque

import numpy as np

from cornerwise_core.config.robot import RobotParams
from cornerwise_core.geometry import Pose, Twist, drive

_MOST_EXTRA, _RESOLUTION = 0.4, 0.025  # s beyond `robot.command_delay` that are tried, and the step between them
_MEMORY = 20.0  # s
_CLEARLY_BETTER = 0.6  # share of the stated delay's misfit that another's must be under
_LEAST_MISFIT = 1e-3  # s³; with less, the robot has not changed its speed enough to tell
_ODOMETRY_LAG = 0.2  # s by which measured velocity may trail the commands before it is believed instead


class DelayCompensator:
    """The commands on their way to the wheels. Their delay is that with which they best match odometry."""

    def __init__(self, robot: RobotParams, period: float) -> None:
        self._robot = robot
        self._period = period
        self._delays = robot.command_delay + np.arange(0, _MOST_EXTRA + 1e-9, _RESOLUTION)
        self._misfits = np.zeros(len(self._delays))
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
        sent = np.array(self._sent)
        robot = self._robot
        # A command is a period's worth of acceleration, so the base reaches it a period after starting on it.
        then = time - self._delays - self._period
        speeds, turn_rates = (np.interp(then, sent[:, 0], sent[:, 1 + axis]) - measured[axis] for axis in (0, 1))
        misfits = (speeds / robot.max_accel) ** 2 + (turn_rates / robot.max_turn_accel) ** 2
        self._misfits += (misfits - self._misfits / _MEMORY) * self._period
        best = int(self._misfits.argmin())
        is_clear = self._misfits[best] + _LEAST_MISFIT < _CLEARLY_BETTER * self._misfits[0]
        self.delay = float(self._delays[best if is_clear else 0])

    def predict_state(self, pose: Pose, measured: Twist) -> tuple[Pose, Twist]:
        """The robot's state when a command sent now takes effect."""
        (x, y, yaw) = map(float, pose)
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
