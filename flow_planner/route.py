"""The legs of a plan, joined."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cornerwise_core.geometry import Floats, Pose, wrap
from flow_planner.cost.cost_map import CostMap
from flow_planner.leg import Leg, plan_leg
from flow_planner.params import FlowParams, PlannerParams
from flow_planner.smoothing import smooth
from flow_planner.trajectory.curves import CUSP_ANGLE

_MAX_GOAL_SHIFT = 2.0  # m that a goal may move between plans and still count as the same goal


@dataclass(frozen=True, eq=False)
class Route:
    legs: list[Leg]
    stretches: list[Floats]  # the legs, joined wherever the robot need not stop

    @cached_property
    def points(self) -> Floats:
        return np.vstack([self.stretches[0], *(stretch[1:] for stretch in self.stretches[1:])])


def plan_route(
    cost_map: CostMap,
    start: Pose,
    goals: Sequence[Pose],
    previous: Sequence[Leg],
    params: PlannerParams,
    flow: FlowParams,
) -> Route:
    legs: list[Leg] = []
    groups: list[list[Floats]] = []
    # Goals that have been passed drop off the front, so legs are paired from the back.
    previous_legs: list[Leg | None] = [*([None] * len(goals)), *previous][-len(goals) :]
    for goal, previous_leg in zip(goals, previous_legs, strict=True):
        is_same = previous_leg is not None and math.dist(previous_leg.goal, goal.xy) <= _MAX_GOAL_SHIFT
        legs.append(leg := plan_leg(cost_map, start, goal.xy, previous_leg if is_same else None, params, flow))
        if not groups or abs(wrap(heading_of(leg.points[:2], start.yaw) - start.yaw)) > CUSP_ANGLE:
            groups.append([])
        groups[-1].append(leg.points)
        x, y = leg.points[-1].tolist()
        start = Pose(x, y, heading_of(leg.points[-2:], start.yaw))
    return Route(legs, [_smooth_joints(cost_map, group, params.smoothing) for group in groups])


def heading_of(pair: Floats, default: float) -> float:
    """The direction (rad) from the first point to the last, or `default` if they coincide."""
    dx, dy = (pair[-1] - pair[0]).tolist()
    return math.atan2(dy, dx) if math.hypot(dx, dy) > 1e-6 else default


def _smooth_joints(cost_map: CostMap, legs: list[Floats], scale: float) -> Floats:
    if len(legs) == 1:
        return legs[0]
    return cost_map.grid.to_world(smooth(cost_map.costs, [cost_map.grid.to_cells(leg) for leg in legs], scale))
