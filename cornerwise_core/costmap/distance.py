"""The exact Euclidean distance transform. SciPy's takes several times the time and the memory."""

import math

import numpy as np

from cornerwise_core.geometry import Bools, Floats
from cornerwise_core.kernels import inlined, kernel

FAR = 1e9  # m; stands for no obstacle. It is finite, so that it can be interpolated


def distances_to(solid: Bools, scale: float = 1.0, less: float = 0.0) -> Floats:
    """The distance from each cell's centre to the nearest solid cell's centre; FAR if no cell is solid.

    The distance in cells is multiplied by `scale`, and then `less` is subtracted.
    """
    distances = np.full(solid.shape, FAR, np.float32)
    if solid.any():
        _down_columns(np.ascontiguousarray(solid), distances)
        _along_rows(distances, float(scale), float(less))
    return distances


@kernel
def _down_columns(solid: Bools, distances: Floats) -> None:
    rows, columns = solid.shape
    for row in range(rows):
        here = distances[row]
        before = distances[max(row - 1, 0)]
        walls = solid[row]
        for column in range(columns):
            here[column] = np.float32(0) if walls[column] else before[column] + np.float32(1)
    for row in range(rows - 2, -1, -1):
        here = distances[row]
        before = distances[row + 1]
        for column in range(columns):
            here[column] = min(here[column], before[column] + np.float32(1))


@kernel
def _along_rows(distances: Floats, scale: float, less: float) -> None:
    """Felzenszwalb and Huttenlocher's lower envelope of parabolas, one for each column."""
    columns = distances.shape[1]
    apexes = np.empty(columns)
    heights = np.empty(columns)
    starts = np.empty(columns + 1)
    for row in distances:
        top = -1
        for column in range(columns):
            if row[column] >= FAR or _is_interior(row, column):
                continue
            height = np.float64(row[column]) ** 2
            start = -math.inf
            while top >= 0:
                start = ((height - heights[top]) / (column - apexes[top]) + column + apexes[top]) / 2
                if start > starts[top]:
                    break
                top -= 1
            top += 1
            apexes[top] = column
            heights[top] = height
            starts[top] = start
        starts[top + 1] = math.inf
        top = 0
        for column in range(columns):
            while starts[top + 1] < column:
                top += 1
            distance = math.sqrt((column - apexes[top]) ** 2 + heights[top]) if row[column] else 0.0
            row[column] = distance * scale - less


@inlined
def _is_interior(row: Floats, column: int) -> bool:
    """A solid cell between two others is never the nearest. Skipping these saves most of the work on most maps."""
    return 0 < column < len(row) - 1 and row[column - 1] + row[column] + row[column + 1] == 0
