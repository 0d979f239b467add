"""The risk that walking people add to the cells where they will be."""

import math

import numpy as np

from cornerwise_core.geometry import Floats
from cornerwise_core.spatial.grid import Grid
from cornerwise_core.tracks import Tracks
from flow_planner.params import GradientParams

_PREDICTION_STEP = 0.5  # s
_SIGMA_GROWTH = 0.1  # m/s
_RISK_DECAY = 0.3  # 1/s
_WINDOW_SIGMAS = 2.5  # standard deviations within which risk is added
_KAWANO_WINDOW_SIGMAS = 4  # the same for the gradient method


def add_people(risk: Floats, grid: Grid, people: Tracks, horizon: float, robot_radius: float) -> None:
    """Raise the risk along each person's predicted path. Farther ahead in time, it is wider and lower."""
    times = np.arange(0.0, horizon + 1e-9, _PREDICTION_STEP)
    for time, positions in zip(times, people.predict(times), strict=True):
        for position, radius in zip(positions, people.radii, strict=True):
            sigma = radius + robot_radius + _SIGMA_GROWTH * time
            cells, distances = grid.window(position, _WINDOW_SIGMAS * sigma)
            risk[cells] = np.maximum(risk[cells], np.exp(-0.5 * (distances / sigma) ** 2) / (1 + _RISK_DECAY * time))


def add_kawano_risk(risk: Floats, grid: Grid, people: Tracks, params: GradientParams) -> None:
    """A gain times a normal density about each person's predicted place (Kawano et al., equations 1 to 3).

    The published covariance lies along the map's axes and is singular for anyone who walks along one. This one lies
    along the person's heading, and has a floor.
    """
    for centre, (vx, vy) in zip(people.predict(np.array([params.lookahead]))[0], people.states[:, 2:], strict=True):
        sigma_across = params.least_spread
        sigma_along = math.sqrt(sigma_across**2 + params.spread_growth * (vx**2 + vy**2))
        cells, _ = grid.window(centre, _KAWANO_WINDOW_SIGMAS * sigma_along)
        column, row = grid.to_cells(centre)
        down, across = np.ogrid[cells]
        rotation = np.exp(1j * (grid.origin.yaw - math.atan2(vy, vx)))
        offsets = (across + 0.5 - column + 1j * (down + 0.5 - row)) * grid.resolution * rotation
        density = np.exp(-0.5 * ((offsets.real / sigma_along) ** 2 + (offsets.imag / sigma_across) ** 2)) / (
            math.tau * sigma_along * sigma_across
        )
        risk[cells] += params.gain * density
