"""Steady incompressible Navier-Stokes flow by SIMPLE on a staggered grid (Miyata 2007, section 4.3)."""

import math

import numpy as np

from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Floats, Ints
from cornerwise_core.kernels import inlined, kernel
from flow_planner.cost.cost_grid import SIDES
from flow_planner.flow.band import Band
from flow_planner.flow.pressure import Flow, drain
from flow_planner.params import FlowParams

_VELOCITY_RELAXATION = 0.8  # fraction of each update that is applied
_PRESSURE_RELAXATION = 0.2  # fraction of each correction that is applied
_MOMENTUM_SWEEPS = 4  # per iteration
_SOURCE_DRAG = 100.0  # on the source's sides, as a multiple of the viscosity
_MIN_FACING = 1e-3  # added to each side's cosine with the heading, so that no side is shut
_DIVERGED_RESIDUAL = 1e3  # as a multiple of the source's flow


def solve(band: Band, heading: float, params: FlowParams) -> Flow:
    """The source blows along `heading`. Raises NavigationError if the iteration does not converge."""
    viscosity = 1 / params.reynolds_number
    residual = math.inf
    drag = _source_drag(band, heading) * max(viscosity, 1.0)
    outflow = np.zeros(drag.shape)
    pressure = np.zeros(len(drag))
    conductance = np.zeros(drag.shape)
    for iteration in range(params.max_iterations):
        before = outflow.copy()
        for _ in range(_MOMENTUM_SWEEPS):
            _sweep_momentum(band.neighbours, viscosity, drag, pressure, before, outflow, conductance)
        surplus = -outflow.sum(axis=1)
        surplus[0] += 1
        surplus[band.sink] -= 1
        correction = drain(band, conductance, surplus)
        outflow += correction.outflow
        if iteration > 0:  # the first correction starts the fluid from rest, and is no estimate of the pressure
            pressure += _PRESSURE_RELAXATION * correction.pressure
        residual = max(np.abs(surplus).max(), np.abs(outflow - before).max())
        if residual < params.tolerance:
            return Flow(outflow, pressure)
        if not residual < _DIVERGED_RESIDUAL:
            break
    raise NavigationError(
        Code.PLANNER_TIMEOUT,
        f"the flow did not converge: after {iteration + 1} iterations the residual is {residual:.2g}, above "
        f"{params.tolerance:g}; raise flow.max_iterations or lower flow.reynolds_number",
    )


def _source_drag(band: Band, heading: float) -> Floats:
    """Drag that shares the flow among the source's sides by how squarely they face the heading.

    Fixing their velocities, as the paper does, leaves no solution when the robot faces a wall or a dead end.
    """
    facing = np.maximum(SIDES @ [math.sin(heading), math.cos(heading)], 0) + _MIN_FACING
    drag = np.zeros(band.neighbours.shape)
    for side in np.flatnonzero(band.neighbours[0] >= 0):
        drag[0, side] = drag[band.neighbours[0, side], side ^ 1] = _SOURCE_DRAG / facing[side]
    return drag


@kernel
def _sweep_momentum(
    neighbours: Ints,
    viscosity: float,
    drag: Floats,
    pressure: Floats,
    before: Floats,
    outflow: Floats,
    conductance: Floats,
) -> None:
    """One Gauss-Seidel pass of equations 4.36 and 4.37, whose coefficients come from the flow `before`."""
    for cell in range(len(neighbours)):
        for side in (1, 3):  # right and above, so that each face is visited once
            ahead = neighbours[cell, side]
            back = side - 1
            if ahead < 0:
                continue
            own = before[cell, side]
            fore = _coefficient((own + before[ahead, side]) / 2, viscosity)
            aft = _coefficient((before[cell, back] - own) / 2, viscosity)
            centre = fore + aft + drag[cell, side]
            push = fore * outflow[ahead, side] - aft * outflow[cell, back] + pressure[cell] - pressure[ahead]
            for flank in (3 - side, 4 - side):
                beside = neighbours[cell, flank]
                if beside < 0 and neighbours[ahead, flank] < 0:
                    centre += 2 * viscosity  # no slip, at a wall half a cell away
                else:
                    weight = _coefficient((before[cell, flank] + before[ahead, flank]) / 2, viscosity)
                    centre += weight
                    push += weight * outflow[beside, side] if beside >= 0 else 0.0
            relaxed = centre / _VELOCITY_RELAXATION
            outflow[cell, side] = (push + (relaxed - centre) * own) / relaxed
            outflow[ahead, back] = -outflow[cell, side]
            conductance[cell, side] = conductance[ahead, back] = 1 / relaxed


@inlined
def _coefficient(flux_out: float, viscosity: float) -> float:
    """The paper's central difference, and upwind where that would turn negative and oscillate."""
    return max(viscosity - flux_out / 2, -flux_out, 0.0)
