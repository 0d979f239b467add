"""Following the flow. Pollock's method is exact within a cell, so a streamline never enters a wall or stalls."""

import math

import numpy as np

from cornerwise_core.geometry import Floats
from cornerwise_core.kernels import inlined, kernel
from flow_planner.cost.cost_grid import ABOVE, BELOW, LEFT, RIGHT
from flow_planner.flow.band import Band

_NUM_STREAMLINES = 16  # released from the source


def streamlines(band: Band, outflow: Floats) -> list[Floats]:
    """Lines from the source to the sink with equal flow between them, in cells, the fastest first."""
    bounds = np.concatenate([[0.0], np.cumsum(np.maximum(outflow[0], 0))])
    released = np.interp((np.arange(_NUM_STREAMLINES) + 0.5) / _NUM_STREAMLINES * bounds[-1], bounds, np.arange(5))
    lines = [_follow(band, outflow, int(place), place % 1) for place in released.tolist()]
    return [line for line, time in sorted(lines, key=lambda line_and_time: line_and_time[1]) if math.isfinite(time)]


@kernel
def _follow(band: Band, outflow: Floats, side: int, across: float) -> tuple[Floats, float]:
    """The points where fluid that leaves the source at this place crosses cell sides, and its travel time."""
    points = np.empty((len(band.cells), 2))
    cell = 0
    time = 0.0
    for count in range(len(points)):
        cell = band.neighbours[cell, side]
        x, y = (1.0 - side, across) if side < 2 else (across, 3.0 - side)
        points[count, 0] = band.cells[cell, 1] + x
        points[count, 1] = band.cells[cell, 0] + y
        if cell == band.sink:
            return points[: count + 1].copy(), time
        left = -outflow[cell, LEFT]
        right = outflow[cell, RIGHT]
        below = -outflow[cell, BELOW]
        above = outflow[cell, ABOVE]
        time_x, side_x = _exit(x, left, right)
        time_y, side_y = _exit(y, below, above)
        if math.isinf(min(time_x, time_y)):
            break
        if time_x < time_y:
            time += time_x
            side = side_x
            across = _advect(y, below, above, time_x)
        else:
            time += time_y
            side = 2 + side_y
            across = _advect(x, left, right, time_y)
    return points[:0].copy(), math.inf


@inlined
def _exit(position: float, low: float, high: float) -> tuple[float, int]:
    """When and at which end fluid leaves the unit interval, its velocity running linearly from `low` to `high`."""
    velocity = low + position * (high - low)
    end, final = (1, high) if velocity > 0 else (0, low)
    if velocity * final <= 0:
        return math.inf, end
    if abs(high - low) < 1e-9 * abs(velocity):
        return (end - position) / velocity, end
    return math.log(final / velocity) / (high - low), end


@inlined
def _advect(position: float, low: float, high: float, time: float) -> float:
    velocity = low + position * (high - low)
    growth = (high - low) * time
    return min(max(position + velocity * time * (math.expm1(growth) / growth if growth else 1.0), 0.0), 1.0)
