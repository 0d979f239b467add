"""One leg of a plan, from a pose to the next point: search, flow, smoothing."""

from dataclasses import dataclass

import numpy as np

from cornerwise_core.geometry import Floats, Pose
from flow_planner.cost.cost_map import Ground
from flow_planner.flow.stream import stream_along
from flow_planner.paper_smoothers import through_cells
from flow_planner.params import FlowParams, PlannerParams
from flow_planner.search.gradient import descend, navigation_function
from flow_planner.search.seed_path import commit, find_guide
from flow_planner.smoothing import smooth


@dataclass(frozen=True, eq=False)
class Leg:
    goal: Floats
    points: Floats
    guide: Floats
    streamlines: list[Floats]


def plan_leg(
    ground: Ground, start: Pose, goal: Floats, last: Leg | None, params: PlannerParams, flow: FlowParams
) -> Leg:
    ground, guide = find_guide(ground, start.xy, goal, params.tolerance, params.squeeze)
    grid = ground.grid
    terrain = ground.terrain
    if last is not None:
        guide = commit(terrain, guide, grid.to_cells(last.guide), params.commitment)
    first, end = grid.to_cells(np.array([start.xy, goal]))
    if (np.floor(end) != np.floor(guide[-1])).any() or ground.clearance(goal[None])[0] < 0.9 * terrain.needed:
        end = guide[-1]

    stream = points = None
    if params.method == "flow":
        cell = flow.cell_size / (4 if params.smoother == "fine_cells" else 1)
        stream = stream_along(terrain, guide, start.yaw - grid.origin.yaw, cell, flow)
    if stream and params.smoother != "least_squares":
        points = through_cells(terrain, stream, first, end, params.smoother)
    if points is None:
        middle = stream.route if stream else guide[1:-1]
        if params.method == "gradient":
            middle = descend(navigation_function(terrain, guide[0], guide[-1]), guide[0])[1:]
        points = smooth(terrain, [np.vstack([first, middle, end])], params.smoothing)
    lines = [grid.to_world(line) for line in stream.lines] if stream else []
    return Leg(goal, grid.to_world(points), grid.to_world(guide), lines)
