"""The four published smoothers (Miyata 2007, section 4.6). Each draws a curve through the cells that the flow takes."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import CubicHermiteSpline, CubicSpline, make_interp_spline

from cornerwise_core.geometry import Floats, lengths
from cornerwise_core.spatial.path import Path
from flow_planner.cost.cost_grid import CLEARANCE_TOLERANCE, CostGrid, clearances
from flow_planner.flow.stream import Stream
from flow_planner.smoothing import spacing_on

Curve = Callable[[Floats], Floats]
_KNOT_STEP = 0.25  # flow cells that a knot moves towards the streamline each time the curve lacks clearance
_MAX_KNOT_SHIFT = 3  # flow cells


def through_cells(costs: CostGrid, stream: Stream, start: Floats, end: Floats, smoother: str) -> Floats | None:
    """Where the curve would cut into an obstacle, its knots move back to the streamline. None if that fails."""
    crossings = stream.lines[0] / stream.cell_size
    centres = np.floor((crossings[1:] + crossings[:-1]) / 2) + 0.5
    safe: Floats
    if smoother in ("fine_cells", "cell_centres"):
        knots = centres
        safe = (stream.route[1:] + stream.route[:-1]) / 2
    else:
        on_side = np.abs(crossings - np.rint(crossings)) < 1e-9
        knots = np.where(on_side, crossings, np.floor(crossings) + 0.5)
        safe = stream.route
    knots = np.vstack([start, knots * stream.cell_size, end])
    safe = np.vstack([start, safe, end])
    required = min(costs.min_clearance, clearances(costs, safe).min()) - CLEARANCE_TOLERANCE
    flow = np.gradient(safe, axis=0)
    for _ in range(round(_MAX_KNOT_SHIFT / _KNOT_STEP)):
        along = Path(knots).distances + 1e-6 * np.arange(len(knots))
        distances = np.linspace(0, along[-1], int(along[-1] / spacing_on(costs)) + 2)
        points = np.ascontiguousarray(_curve(smoother, along, knots, flow)(distances))
        too_close = np.searchsorted(along, distances[clearances(costs, points) < required])
        if not len(too_close):
            return points
        near = np.unique(np.clip(too_close[:, None] + np.arange(-2, 2), 0, len(knots) - 1))
        offsets = safe[near] - knots[near]
        knots[near] += offsets * np.minimum(_KNOT_STEP * stream.cell_size / (lengths(offsets) + 1e-9), 1)[:, None]
    return None


def _curve(smoother: str, along: Floats, knots: Floats, flow: Floats) -> Curve:
    if smoother == "fine_cells":
        return make_interp_spline(along, knots, k=1)
    if smoother == "ferguson_coons":
        return CubicHermiteSpline(along, knots, flow / (lengths(flow)[:, None] + 1e-9))
    return CubicSpline(along, knots, bc_type="natural")
