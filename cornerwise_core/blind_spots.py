"""Places where an unseen person could be, as the blind-spot layer reports them."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from cornerwise_core.geometry import Floats, Pose
from cornerwise_core.grid import Grid
from cornerwise_core.tracks import FORGOTTEN_AFTER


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
        return self if abs(time - self.time) <= FORGOTTEN_AFTER else BlindSpots(time)

    def moved(self, transform: Pose) -> BlindSpots:
        return replace(self, centres=transform.apply(self.centres))

    def risk(self, grid: Grid) -> Floats:
        """From 0 to 1 for each cell."""
        risk = np.zeros(grid.shape, np.float32)
        for centre, radius, decay in zip(self.centres, self.radii, self.decays, strict=True):
            cells, distances = grid.window(centre, radius)
            risk[cells] = np.maximum(risk[cells], np.exp(-decay * distances) * (distances <= radius))
        return risk
