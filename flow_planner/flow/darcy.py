"""Steady incompressible flow in the slow (Darcy) limit: div(k grad p) = 0."""

import numpy as np

from flow_planner.flow.band import Band
from flow_planner.flow.pressure import Flow, drain
from flow_planner.params import FlowParams


def solve(band: Band, heading: float, params: FlowParams) -> Flow:
    """Slow flow has no momentum, so the heading plays no part."""
    own = band.permeability[:, None]
    across = band.permeability[band.neighbours]
    inflow = np.zeros(len(own))
    inflow[0] = 1
    return drain(band, np.where(band.neighbours >= 0, 2 * own * across / (own + across), 0.0), inflow)
