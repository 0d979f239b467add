"""Where a grid of square cells lies in its frame."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from cornerwise_core.geometry import Floats, Pose
from cornerwise_core.kernels import kernel


@dataclass(frozen=True)
class Grid:
    """Arrays on a grid are indexed [row, column], and row 0 is at the origin's side."""

    origin: Pose  # the outer corner of cell [0, 0]
    resolution: float
    shape: tuple[int, int]

    @classmethod
    def covering(cls, points: Floats, margin: float, resolution: float) -> Grid:
        """Snapped to the resolution, so that cells stay put while the window moves."""
        low = np.floor((points.min(axis=0) - margin) / resolution)
        columns, rows = np.ceil((np.ptp(points, axis=0) + 2 * margin) / resolution) + 1
        return cls(Pose(*(low * resolution).tolist()), resolution, (int(rows), int(columns)))

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    def to_cells(self, points: Floats) -> Floats:
        """Fractional (column, row), in which a cell's centre ends in .5."""
        return self.origin.inverse().apply(points) / self.resolution

    def to_world(self, cells: Floats) -> Floats:
        return self.origin.apply(cells * self.resolution)

    def cell_of(self, point: Floats) -> tuple[int, int] | None:
        """The [row, column] that holds a point, or None off the grid."""
        column, row = self.to_cells(point)
        return (
            (math.floor(row), math.floor(column)) if 0 <= row < self.shape[0] and 0 <= column < self.shape[1] else None
        )

    def lookup(self, values: Floats, points: Floats, outside: float) -> Floats:
        """The value of the cell under each point."""
        return _lookup(values, self.to_cells(points.reshape(-1, 2)), outside).reshape(points.shape[:-1])

    def window(self, centre: Floats, radius: float) -> tuple[tuple[slice, slice], Floats]:
        """An index to the cells within a square about a point, and those cells' distances from it."""
        column, row = self.to_cells(centre)
        reach = radius / self.resolution
        rows, columns = (
            slice(min(max(math.floor(middle - reach), 0), size), min(max(math.ceil(middle + reach), 0), size))
            for middle, size in zip((row, column), self.shape, strict=True)
        )
        down, across = np.ogrid[rows, columns]
        return (rows, columns), np.hypot(down + 0.5 - row, across + 0.5 - column) * self.resolution

    def describe(self) -> str:
        rows, columns = self.shape
        corners = self.to_world(np.array([[0, 0], [columns, 0], [0, rows], [columns, rows]], float))
        left, bottom = corners.min(axis=0)
        right, top = corners.max(axis=0)
        return f"x {left:.2f} to {right:.2f}, y {bottom:.2f} to {top:.2f}"


@kernel
def _lookup(values: Floats, cells: Floats, outside: float) -> Floats:
    found = np.full(len(cells), outside)
    for i in range(len(cells)):
        if 0 <= cells[i, 1] < values.shape[0] and 0 <= cells[i, 0] < values.shape[1]:
            found[i] = values[int(cells[i, 1]), int(cells[i, 0])]
    return found
