"""The dynamics of Miyata's wheelchair (2007, equation 2.22), with a load, a slope and rough ground."""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from cornerwise_core.geometry import Floats, Pose, Twist, drive
from cornerwise_sim.rough import GRAVITY, RoughPatch

WHEEL_RADIUS = 0.26  # m
TRACK = 0.68  # m
MASS = 25.5  # kg
TURNING_INERTIA = 2.0  # kg m²
WHEEL_INERTIA = 0.64  # kg m²
MAX_TORQUE = 76.4  # N m
_LOAD_GYRATION = 0.25  # m; the radius of gyration of a seated person
_ROLLING_RESISTANCE = 0.015  # fraction of the weight
_GRADIENT_STEP = 1e-3  # m
_FRICTION_RAMP_SPEED = 0.05  # rad/s of a wheel, over which the resistance builds up


class Wheelchair:
    """Driven by torques. Wheels are right, left. The floor rises along x by `slope` radians."""

    def __init__(self, pose: Pose, *, load: float = 0.0, slope: float = 0.0, rough: Sequence[RoughPatch] = ()) -> None:
        self.pose = pose
        self.wheel_speeds = np.zeros(2)
        self.torques = np.zeros(2)
        self._mass = MASS + load
        self._slope = slope
        self._rough = rough
        along = WHEEL_RADIUS**2 * self._mass / 4
        about = (WHEEL_RADIUS / TRACK) ** 2 * (TURNING_INERTIA + load * _LOAD_GYRATION**2)
        self.inertia = along + about * np.array([[1, -1], [-1, 1]]) + WHEEL_INERTIA * np.eye(2)
        self._response = np.linalg.inv(self.inertia)

    @property
    def velocity(self) -> Twist:
        right, left = (WHEEL_RADIUS * self.wheel_speeds).tolist()
        return Twist((right + left) / 2, (right - left) / TRACK)

    def advance(self, torques: Floats, dt: float) -> None:
        self.torques = np.clip(torques, -MAX_TORQUE, MAX_TORQUE)
        before = self.velocity
        incline = math.sin(self._slope) * math.cos(self.pose.yaw) + self._bump_gradient()
        resisting = (
            self._mass
            * GRAVITY
            * WHEEL_RADIUS
            / 2
            * (incline + _ROLLING_RESISTANCE * np.tanh(self.wheel_speeds / _FRICTION_RAMP_SPEED))
        )
        self.wheel_speeds = self.wheel_speeds + self._response @ (self.torques - resisting) * dt
        speed, turn_rate = ((old + new) / 2 for old, new in zip(before, self.velocity, strict=True))
        self.pose = Pose(*drive(*self.pose, speed, turn_rate, dt))

    def _bump_gradient(self) -> float:
        place = complex(*self.pose[:2])
        probe = cmath.rect(_GRADIENT_STEP, self.pose.yaw)
        rises = (
            patch.lift(place + probe, WHEEL_RADIUS) - patch.lift(place - probe, WHEEL_RADIUS) for patch in self._rough
        )
        return sum(rises) / (2 * _GRADIENT_STEP)
