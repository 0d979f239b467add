"""Places where an unseen person could be, as the blind-spot layer reports them."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np

from cornerwise_core.geometry import Floats, Pose
from cornerwise_core.kernels import kernel
from cornerwise_core.spatial.grid import Grid
from cornerwise_core.tracks import MAX_TRACK_AGE


@dataclass(frozen=True, eq=False)
class BlindSpots:
    """One row per spot. Its risk at distance d from the centre is exp(-decay d), out to its radius."""

    time: float = 0.0
    centres: Floats = field(default_factory=lambda: np.empty((0, 2)))
    radii: Floats = field(default_factory=lambda: np.empty(0))
    decays: Floats = field(default_factory=lambda: np.empty(0))

    def __len__(self) -> int:
        return len(self.centres)

    def known_at(self, time: float) -> BlindSpots:
        """These spots, or none if they are stale at `time`."""
        return self if abs(time - self.time) <= MAX_TRACK_AGE else BlindSpots(time)

    def moved(self, transform: Pose) -> BlindSpots:
        return replace(self, centres=transform.apply(self.centres))

    def risk(self, grid: Grid) -> Floats:
        """The risk in each cell of the grid, from 0 to 1."""
        risk = np.zeros(grid.shape, np.float32)
        _paint(risk, grid.to_cells(self.centres), self.radii / grid.resolution, self.decays * grid.resolution)
        return risk


@kernel
def _paint(risk: Floats, centres: Floats, radii: Floats, decays: Floats) -> None:
    rows, columns = risk.shape
    for i in range(len(centres)):
        x = centres[i, 0] - 0.5
        y = centres[i, 1] - 0.5
        radius = radii[i]
        for row in range(max(math.ceil(y - radius), 0), min(math.floor(y + radius) + 1, rows)):
            half = math.sqrt(max(radius**2 - (row - y) ** 2, 0.0))
            for column in range(max(math.ceil(x - half), 0), min(math.floor(x + half) + 1, columns)):
                distance = math.sqrt((column - x) ** 2 + (row - y) ** 2)
                risk[row, column] = max(risk[row, column], math.exp(-decays[i] * distance))
