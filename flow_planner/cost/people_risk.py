"""The risk that walking people add to the cells where they will be."""

import math

import numpy as np

from cornerwise_core.geometry import Floats
from cornerwise_core.spatial.grid import Grid
from cornerwise_core.tracks import Tracks
from flow_planner.params import GradientParams


def add_people(risk: Floats, grid: Grid, people: Tracks, horizon: float, robot_radius: float) -> None:
    """Raise the risk along each person's predicted way, more widely and less steeply the farther ahead."""
    ahead = np.arange(0.0, horizon + 1e-9, 0.5)
    for time, positions in zip(ahead, people.predict(ahead), strict=True):
        for position, radius in zip(positions, people.radii, strict=True):
            width = radius + robot_radius + 0.1 * time
            cells, distances = grid.window(position, 2.5 * width)
            risk[cells] = np.maximum(risk[cells], np.exp(-0.5 * (distances / width) ** 2) / (1 + 0.3 * time))


def add_kawano_risk(risk: Floats, grid: Grid, people: Tracks, params: GradientParams) -> None:
    """A gain times a normal density about each person's predicted place (Kawano et al., equations 1 to 3).

    The published covariance lies along the map's axes and is singular for anyone who walks along one. This one lies
    along the person's heading, and has a floor.
    """
    for centre, (vx, vy) in zip(people.predict(np.array([params.lookahead]))[0], people.states[:, 2:], strict=True):
        narrow = params.least_spread
        long = math.sqrt(narrow**2 + params.spread_growth * (vx**2 + vy**2))
        cells, _ = grid.window(centre, 4 * long)
        (column, row) = grid.to_cells(centre)
        (down, across) = np.ogrid[cells]
        turn = np.exp(1j * (grid.origin.yaw - math.atan2(vy, vx)))
        offsets = (across + 0.5 - column + 1j * (down + 0.5 - row)) * grid.resolution * turn
        density = np.exp(-0.5 * ((offsets.real / long) ** 2 + (offsets.imag / narrow) ** 2)) / (
            math.tau * long * narrow
        )
        risk[cells] += params.gain * density
