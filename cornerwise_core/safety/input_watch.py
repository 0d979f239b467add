"""The one policy for stale input: when to slow down, when to stop, and when the goal fails."""

import math
import statistics
from collections import defaultdict, deque

import numpy as np

from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.safety.params import SafetyParams
from cornerwise_core.safety.timing import EPSILON, WINDOW, FaultTimeout, RateMonitor
from cornerwise_core.sensors.echo import Echo
from cornerwise_core.sensors.scan import Scan, ScanKind

_MAX_PERIOD_RATIO = 1.5  # of the measured control period to the intended one; less than this is only jitter


class _Sensor:
    """The timing of one sensor. A reading counts as arriving at the first control cycle that can use it."""

    def __init__(self) -> None:
        self.rate = RateMonitor()
        self.is_covered = False
        self._has_news = False
        self._latencies: deque[float] = deque(maxlen=WINDOW)

    @property
    def has_reading(self) -> bool:
        return self.rate.stamp > -math.inf

    @property
    def latency(self) -> float:
        """The usual age of a reading when it arrives. It is 0 until the sensor has shown a rate."""
        return max(statistics.median_low(self._latencies), 0.0) if self._latencies and self.rate.samples else 0.0

    def receive(self, stamp: float) -> None:
        self.rate.tick(self.rate.last, stamp)
        self._has_news = True

    def is_overdue(self, time: float, grace: float) -> bool:
        return not self._has_news and self.rate.is_overdue(time, grace)

    def note_arrival(self, time: float) -> None:
        if self._has_news:
            self._has_news = False
            self.rate.last = time
            self._latencies.append(time - self.rate.stamp)


class InputWatch:
    """Give it every sensor reading, and call `must_pause` once in each control cycle.

    A reading is stale once it is `safety.grace` later than its sensor's period, or `timeout` seconds later than its
    usual latency. Stale input stops the robot. Only `safety.patience` decides when the goal then fails, with `code`.
    `period` is the intended time between control cycles.
    """

    def __init__(self, settings: Settings, *, sensor: str, timeout: float, period: float, code: Code) -> None:
        self.code = code
        self.speed_limit = math.inf  # m/s that is safe with the present timing
        self.velocity_lag = 0.0  # s; set it from a VelocityEstimator
        self.warning = ""  # why the robot is paused or slowed
        self._robot = settings[RobotParams]
        self._grace = settings[SafetyParams].grace
        self._patience = FaultTimeout(settings[SafetyParams].patience)
        self._sensor_name = sensor
        self._timeout = timeout
        self._period = period
        self._sensors: defaultdict[str, _Sensor] = defaultdict(_Sensor)
        self._cycles = RateMonitor()

    @property
    def stamps(self) -> dict[str, float]:
        """The time of each sensor's newest usable reading."""
        return {source: sensor.rate.stamp for source, sensor in self._sensors.items() if sensor.has_reading}

    def receive(self, reading: Scan | Echo) -> bool:
        """Whether the reading is usable. A laser with no valid beam stops the robot at once."""
        sensor = self._sensors[reading.source]
        is_laser = isinstance(reading, Scan) and reading.layer is ScanKind.LASER
        sensor.is_covered = is_laser and bool(np.isnan(reading.ranges).all())  # type: ignore[union-attr]
        if not sensor.is_covered:
            sensor.receive(reading.time)
        return not sensor.is_covered

    def forget(self) -> None:
        """The robot does not move again until each sensor has a new reading, so a dead one is still missed."""
        self._sensors.update({source: _Sensor() for source in self._sensors})

    def reset(self) -> None:
        """Start afresh, for a new goal."""
        self._patience.reset()
        self._cycles = RateMonitor()
        self.warning = ""

    def start_cycle(self, time: float) -> None:
        """Note that a control cycle runs now. `must_pause` does this too."""
        self._cycles.tick(time)
        for sensor in self._sensors.values():
            sensor.note_arrival(time)

    def stale_reason(self, time: float) -> str:
        """Why the robot cannot trust its sensors, as of the latest cycle; empty if it can."""
        reasons = (self._why_stale(source, sensor, time) for source, sensor in self._sensors.items())
        return next(filter(None, reasons), "") if self._sensors else f"no {self._sensor_name} reading has come"

    def must_pause(self, time: float, fault: NavigationError | None = None) -> bool:
        """Whether the robot must stand still, for a stale sensor or for a `fault` that the caller has found.

        Raises NavigationError once that has lasted for `safety.patience`.
        """
        self.start_cycle(time)
        if (reason := self.stale_reason(time)) and fault is None:
            fault = NavigationError(self.code, reason)
        if fault:
            self.warning = f"waiting at rest: {fault}"
            self._patience.raise_if_expired(fault, time)
            return True
        self._patience.reset()
        limits = [self._limit_for_latency(), self._limit_for_control_rate(), self._limit_for_velocity_lag()]
        self.speed_limit = min(limit for limit, _ in limits)
        causes = "; ".join(cause for _, cause in limits if cause)
        self.warning = causes and f"{causes}; speed is held to {self.speed_limit:.2f} m/s"
        return False

    def _why_stale(self, source: str, sensor: _Sensor, time: float) -> str:
        name = source or f"the {self._sensor_name}"
        if sensor.is_covered:
            return f"no beam of {name} is valid; is it covered?"
        if not sensor.has_reading:
            return f"no reading of {name} has come since the last clearing; if it was renamed or removed, restart"
        age = time - sensor.rate.stamp
        if -age > self._timeout:
            return f"{name} is {-age:.1f} s ahead; do all nodes agree on use_sim_time?"
        allowed_age = self._timeout + (sensor.latency if sensor.latency <= self._timeout else 0.0)
        if age <= allowed_age + EPSILON and not sensor.is_overdue(time, self._grace):
            return ""
        return f"the last reading of {name} is {age:.1f} s old"

    def _limit_for_latency(self) -> tuple[float, str]:
        """With readings older than `timeout`, the robot must still stop within the distance that `timeout` allows."""
        ages = [(each.latency + each.rate.period, name) for name, each in self._sensors.items() if each.latency]
        age, source = max(ages, default=(0.0, ""))
        if age <= self._timeout + EPSILON:
            return math.inf, ""
        cause = f"readings of {source or self._sensor_name} come late, and get {age:.2f} s old"
        return self._speed_for_extra_delay(age - self._timeout), cause

    def _limit_for_velocity_lag(self) -> tuple[float, str]:
        if not self.velocity_lag:
            return math.inf, ""
        cause = "the odometry's twist stays at zero while the robot moves, so the velocity comes from its poses"
        return self._speed_for_extra_delay(self.velocity_lag), cause

    def _speed_for_extra_delay(self, delay: float) -> float:
        robot = self._robot
        reaction = self._timeout + robot.command_delay
        return robot.speed_to_stop_in(robot.stopping_distance(robot.max_speed, reaction), reaction + delay)

    def _limit_for_control_rate(self) -> tuple[float, str]:
        """Each command brakes for one intended period, so a slow loop brakes less. This keeps the braking distance."""
        period = self._cycles.period
        if self._cycles.samples < WINDOW or period <= _MAX_PERIOD_RATIO * self._period + EPSILON:
            return math.inf, ""
        limit = self._robot.max_speed * math.sqrt(self._period / period)
        return limit, f"the control loop runs at {1 / period:.1f} Hz instead of {1 / self._period:g} Hz"
