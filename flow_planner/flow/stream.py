"""The route that the fastest fluid takes."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cornerwise_core.geometry import Floats, lengths
from flow_planner.cost.cost_grid import Terrain, route_cost
from flow_planner.flow import darcy, navier_stokes
from flow_planner.flow.band import Band, band_around
from flow_planner.flow.pressure import Flow
from flow_planner.flow.streamlines import streamlines
from flow_planner.params import FlowParams
from flow_planner.smoothing import off_the_walls

Solver = Callable[[Band, float, FlowParams], Flow]
SOLVERS: dict[str, Solver] = {"darcy": darcy.solve, "navier_stokes": navier_stokes.solve}


@dataclass(frozen=True, eq=False)
class Stream:
    """In the terrain's cells. A line has a point wherever it crosses a side of one of the flow's cells."""

    lines: list[Floats]  # the fastest first
    route: Floats  # the fastest, moved out of any closed cell
    cell_size: int


def stream_along(terrain: Terrain, guide: Floats, heading: float, cell: float, params: FlowParams) -> Stream | None:
    """On cells of about `cell` metres, or smaller where those hide a wall. None if the trip is too short to flow."""
    size = max(round(cell / terrain.resolution), 1)
    while size:
        if lengths(guide - guide[0]).max() >= 3 * size:  # or the source and the sink would touch
            band = band_around(terrain, guide, params.band_width / 2, size)
            if band.sink > 0 and (lines := streamlines(band, SOLVERS[params.solver](band, heading, params).outflow)):
                lines = [line * size for line in lines]
                for route in (off_the_walls(terrain, lines[0], size), lines[0]):
                    if math.isfinite(route_cost(terrain, np.vstack([guide[0], route, guide[-1]]))):
                        return Stream(lines, route, size)
        size //= 2
    return None
