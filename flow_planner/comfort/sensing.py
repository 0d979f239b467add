"""Vertical acceleration, from an accelerometer or from the effort of the wheels."""

import math

import numpy as np

from cornerwise_core.geometry import Floats
from flow_planner.comfort.params import WheelParams
from flow_planner.tracking.observer import DisturbanceObserver

GRAVITY = 9.81  # m/s²
_GRAVITY_TIME_CONSTANT = 5.0  # s over which readings are averaged to find which way is up
_MAX_READING_GAP = 0.25  # s
_MIN_GRAVITY = GRAVITY / 2  # m/s²; a smaller mean shows that the driver removes gravity


class Accelerometer:
    """Works however it is mounted. If the driver takes gravity out, up is taken to be z."""

    def __init__(self) -> None:
        self._time = -math.inf
        self._count = 0
        self._mean = np.zeros(3)

    def vertical(self, time: float, reading: Floats) -> float:
        dt = min(abs(time - self._time), _MAX_READING_GAP)
        self._time = time
        self._count += 1
        self._mean += (reading - self._mean) * max(dt / _GRAVITY_TIME_CONSTANT, 1 / self._count)
        magnitude = float(np.linalg.norm(self._mean))
        return float(reading @ self._mean / magnitude if magnitude > _MIN_GRAVITY else reading[2])


class ReactionObserver:
    """The torque that neither inertia nor friction explains is the weight on the slope under each wheel (eq. 3.16).

    The paper turns that slope into an acceleration that does not depend on speed (eq. 3.17), so slowing could not
    lower it. Here slope times speed is the rate at which the axle climbs, and that drives a model of the seat.
    """

    def __init__(self, params: WheelParams) -> None:
        self._params = params
        self._observer = DisturbanceObserver(params.observer_cutoff)
        self._inertia = params.inertia + params.mass * params.radius**2 / 2
        self._time = -math.inf
        self._speeds: Floats = np.zeros(2)
        self._spring_compression = 0.0
        self._seat_speed = 0.0

    def vertical(self, time: float, efforts: Floats, speeds: Floats) -> float:
        """From each wheel's torque (N m) and speed (rad/s). Steady friction reads as a steady climb, and drops out."""
        params = self._params
        dt = time - self._time
        before = self._speeds
        self._time = time
        self._speeds = speeds.copy()
        if not 0 < dt <= _MAX_READING_GAP:
            return 0.0
        reaction = self._observer.update(efforts, self._inertia * (speeds - before) / dt, dt)
        climb = float(speeds @ reaction) / (params.mass * GRAVITY)  # the power that goes into lifting, over the weight
        rate = math.tau * params.seat_frequency
        stiffness = rate**2
        damping = 2 * params.seat_damping * rate
        closing = climb - self._seat_speed
        # The trapezium rule, which is stable at any rate of readings.
        accel = (stiffness * (self._spring_compression + closing * dt / 2) + damping * closing) / (
            1 + damping * dt / 2 + stiffness * dt**2 / 4
        )
        self._spring_compression += (closing - accel * dt / 2) * dt
        self._seat_speed += accel * dt
        return accel
