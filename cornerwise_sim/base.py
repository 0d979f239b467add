"""A differential-drive base: late commands, limited acceleration, drifting odometry."""

from collections import deque

import numpy as np

from cornerwise_core.config.robot import RobotParams
from cornerwise_core.geometry import Pose, Twist, drive, wrap
from cornerwise_sim.params import SimParams

_DRIFT_FACTOR_RANGE = (0.5, 1.5)  # times `sim.odometry_drift`


class Base:
    def __init__(self, start: Pose, robot: RobotParams, params: SimParams, rng: np.random.Generator) -> None:
        self._robot = robot
        self._timeout = params.command_timeout
        self._delay = max(robot.command_delay, params.least_delay)
        self.pose = start
        self.velocity = Twist()
        self.odometry = Pose()
        # Wheel size and track are each a little off, so errors add up instead of averaging out.
        scales = 1 + params.odometry_drift * rng.choice([-1, 1], 2) * rng.uniform(*_DRIFT_FACTOR_RANGE, 2)
        self._speed_scale, self._turn_scale = scales.tolist()
        self._commands: deque[tuple[float, Twist]] = deque([(-np.inf, Twist())])

    @property
    def measured_velocity(self) -> Twist:
        return Twist(self.velocity.speed * self._speed_scale, self.velocity.turn_rate * self._turn_scale)

    def command(self, time: float, command: Twist) -> None:
        self._commands.append(
            (time + self._delay, self._robot.clip(command) if np.isfinite(command).all() else Twist())
        )

    def advance(self, time: float, dt: float) -> None:
        """Move from `time` to `time + dt`."""
        while len(self._commands) > 1 and self._commands[1][0] <= time + 1e-9:
            self._commands.popleft()
        since, target = self._commands[0]
        if time - since > self._timeout:
            target = Twist()
        before = self.velocity
        self.velocity = self._robot.towards(self.velocity, target, dt)
        speed = (before.speed + self.velocity.speed) / 2
        turn_rate = (before.turn_rate + self.velocity.turn_rate) / 2
        self.pose = _moved(self.pose, speed, turn_rate, dt)
        self.odometry = _moved(self.odometry, speed * self._speed_scale, turn_rate * self._turn_scale, dt)


def _moved(pose: Pose, speed: float, turn_rate: float, dt: float) -> Pose:
    x, y, yaw = drive(*pose, speed, turn_rate, dt)
    return Pose(x, y, wrap(yaw))
