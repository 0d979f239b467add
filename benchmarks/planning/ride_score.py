"""One number for the comfort of a whole trip."""

import math

import numpy as np

from cornerwise_core.geometry import Floats
from flow_planner.comfort.weighting import Spectrum


def ride_score(velocities: Floats, period: float) -> float:
    """The weighted horizontal acceleration (m/s²) of a trip from rest to rest, given as rows of vx, vy."""
    accels = np.diff(velocities, axis=0) / period
    return math.hypot(*(Spectrum.of(axis, period, taper=False).horizontal() for axis in accels.T))
