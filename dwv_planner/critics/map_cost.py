"""The highest cost on the way, from 0 to 253, of inflated obstacles and blind spots (Kobayashi, eqs. 3.2 and 3.8)."""

import numpy as np

from cornerwise_core.costmap.inflation import INSCRIBED, inflate
from cornerwise_core.geometry import Floats
from dwv_planner.candidates import Candidates

_COST_SCALING_FACTOR = 10.0  # 1/m; the default of ROS's inflation layer, which the thesis uses


def cost(candidates: Candidates) -> Floats:
    context = candidates.scene
    grid = context.grid
    shape = context.robot.shape
    points = candidates.points[:, 1:]
    clearance = grid.lookup(context.obstacles.clearance, points, outside=np.inf).min(axis=1)
    radius = context.obstacles.reach - shape.circumscribed
    inflated = inflate(clearance, grid.resolution, shape.inscribed, radius, _COST_SCALING_FACTOR)
    risk = 0.0 if context.risk is None else grid.lookup(context.risk, points, outside=0.0).max(axis=1)
    return np.maximum(inflated.astype(float), np.floor(INSCRIBED * risk))
