"""The route that the fastest fluid takes."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cornerwise_core.geometry import Floats, lengths
from flow_planner.cost.cost_grid import CostGrid, route_cost
from flow_planner.flow import darcy, navier_stokes
from flow_planner.flow.band import Band, band_around
from flow_planner.flow.pressure import Flow
from flow_planner.flow.streamlines import streamlines
from flow_planner.params import FlowParams
from flow_planner.smoothing import push_off_walls

Solver = Callable[[Band, float, FlowParams], Flow]
SOLVERS: dict[str, Solver] = {"darcy": darcy.solve, "navier_stokes": navier_stokes.solve}
_MIN_EXTENT = 3  # flow cells; on a shorter route the source and the sink would touch


@dataclass(frozen=True, eq=False)
class Stream:
    """In the cost grid's cells. A line has a point wherever it crosses a side of one of the flow's cells."""

    lines: list[Floats]  # the fastest first
    route: Floats  # the fastest, moved out of any closed cell
    cell_size: int


def stream_along(costs: CostGrid, seed_path: Floats, heading: float, cell: float, params: FlowParams) -> Stream | None:
    """Solve on cells of about `cell` metres, or smaller if those hide a wall. None if the route is too short."""
    size = max(round(cell / costs.resolution), 1)
    while size:
        if lengths(seed_path - seed_path[0]).max() >= _MIN_EXTENT * size:
            band = band_around(costs, seed_path, params.band_width / 2, size)
            if band.sink > 0 and (lines := streamlines(band, SOLVERS[params.solver](band, heading, params).outflow)):
                lines = [line * size for line in lines]
                for route in (push_off_walls(costs, lines[0], size), lines[0]):
                    if math.isfinite(route_cost(costs, np.vstack([seed_path[0], route, seed_path[-1]]))):
                        return Stream(lines, route, size)
        size //= 2
    return None
