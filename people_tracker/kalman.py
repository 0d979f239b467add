"""A constant-velocity Kalman filter on the state x, y, vx, vy, for a batch of tracks."""

import numpy as np

from cornerwise_core.geometry import Floats


def predict(states: Floats, covariances: Floats, dt: float, acceleration_noise: Floats) -> tuple[Floats, Floats]:
    motion = np.eye(4) + dt * np.eye(4, k=2)
    noise = np.diag([dt**3 / 3, dt**3 / 3, dt, dt]) + dt**2 / 2 * (np.eye(4, k=2) + np.eye(4, k=-2))
    return states @ motion.T, motion @ covariances @ motion.T + acceleration_noise[:, None, None] ** 2 * noise


def correct(states: Floats, covariances: Floats, measured: Floats, position_noise: Floats) -> tuple[Floats, Floats]:
    # All noise is the same in every direction, so the innovation's covariance is a number.
    gains = covariances[:, :, :2] / (covariances[:, 0, 0] + position_noise**2)[:, None, None]
    return states + (gains @ (measured - states[:, :2])[..., None])[..., 0], covariances - gains @ covariances[:, :2]
