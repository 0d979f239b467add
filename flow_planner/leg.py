"""One leg of a plan, from a pose to the next point: search, flow, smoothing."""

from dataclasses import dataclass

import numpy as np

from cornerwise_core.geometry import Floats, Pose
from cornerwise_core.spatial.path import Path
from flow_planner.cost.cost_map import CostMap
from flow_planner.flow.stream import stream_along
from flow_planner.paper_smoothers import through_cells
from flow_planner.params import FlowParams, PlannerParams
from flow_planner.search.gradient import descend, navigation_function
from flow_planner.search.seed_path import find_seed_path, prefer_previous
from flow_planner.smoothing import smooth

_FINE_CELL_DIVISOR = 4  # the smoother `fine_cells` divides the flow's cell size by this
_MIN_GOAL_CLEARANCE_FRACTION = 0.9  # of `min_clearance`; with less, the leg ends where the seed path does


@dataclass(frozen=True, eq=False)
class Leg:
    goal: Floats
    points: Floats
    seed_path: Floats
    streamlines: list[Floats]


def plan_leg(
    cost_map: CostMap, start: Pose, goal: Floats, previous: Leg | None, params: PlannerParams, flow: FlowParams
) -> Leg:
    """Plan from `start` to `goal`, preferring the `previous` leg's route. Raises NavigationError."""
    if params.method == "straight":
        line = Path(np.array([start.xy, goal])).sample(cost_map.grid.resolution)
        return Leg(goal, line, line, [])
    cost_map, seed_path = find_seed_path(cost_map, start.xy, goal, params.tolerance, params.squeeze)
    grid = cost_map.grid
    costs = cost_map.costs
    if previous is not None:
        seed_path = prefer_previous(costs, seed_path, grid.to_cells(previous.seed_path), params.commitment)
    first, end = grid.to_cells(np.array([start.xy, goal]))
    room = cost_map.clearance(goal[None])[0] / costs.min_clearance
    cells_away = np.abs(np.floor(end) - np.floor(seed_path[-1])).max()
    # The robot may fit at the goal, though not at the centre of the goal's cell.
    if room < _MIN_GOAL_CLEARANCE_FRACTION or cells_away > (1 if room >= 1 else 0):
        end = seed_path[-1]

    stream = points = None
    if params.method == "flow":
        cell_size = flow.cell_size / (_FINE_CELL_DIVISOR if params.smoother == "fine_cells" else 1)
        stream = stream_along(costs, seed_path, start.yaw - grid.origin.yaw, cell_size, flow)
    if stream and params.smoother != "least_squares":
        points = through_cells(costs, stream, first, end, params.smoother)
    if points is None:
        middle = stream.route if stream else seed_path[1:-1]
        if params.method == "gradient":
            middle = descend(navigation_function(costs, seed_path[0], seed_path[-1]), seed_path[0])[1:]
        points = smooth(costs, [np.vstack([first, middle, end])], params.smoothing)
    lines = [grid.to_world(line) for line in stream.lines] if stream else []
    return Leg(goal, grid.to_world(points), grid.to_world(seed_path), lines)
