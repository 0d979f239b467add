"""The legs of a plan, joined."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cornerwise_core.geometry import Floats, Pose, wrap
from cornerwise_core.spatial.footprint import Footprint
from flow_planner.cost.cost_map import Ground
from flow_planner.leg import Leg, plan_leg
from flow_planner.params import FlowParams, PlannerParams
from flow_planner.smoothing import smooth
from flow_planner.trajectory.curves import SHARP

_SAME_GOAL = 2.0  # m that a goal may move between plans


@dataclass(frozen=True, eq=False)
class Route:
    legs: list[Leg]
    stretches: list[Floats]  # the legs, run together wherever the robot need not stop

    @cached_property
    def points(self) -> Floats:
        return np.vstack([self.stretches[0], *(stretch[1:] for stretch in self.stretches[1:])])

    def fits(self, ground: Ground, footprint: Footprint) -> bool:
        dx, dy = np.diff(self.points, axis=0).T
        return bool(ground.gaps(footprint, np.column_stack([self.points[1:], np.arctan2(dy, dx)])).min() >= 0)


def plan_route(
    ground: Ground, start: Pose, goals: Sequence[Pose], last: Sequence[Leg], params: PlannerParams, flow: FlowParams
) -> Route:
    legs: list[Leg] = []
    groups: list[list[Floats]] = []
    # Goals that have been passed drop off the front, so legs are paired from the back.
    before: list[Leg | None] = [*([None] * len(goals)), *last][-len(goals) :]
    for goal, old in zip(goals, before, strict=True):
        is_same = old is not None and math.dist(old.goal, goal.xy) <= _SAME_GOAL
        legs.append(leg := plan_leg(ground, start, goal.xy, old if is_same else None, params, flow))
        if not groups or abs(wrap(heading_of(leg.points[:2], start.yaw) - start.yaw)) > SHARP:
            groups.append([])
        groups[-1].append(leg.points)
        x, y = leg.points[-1].tolist()
        start = Pose(x, y, heading_of(leg.points[-2:], start.yaw))
    return Route(legs, [_rounded(ground, group, params.smoothing) for group in groups])


def heading_of(pair: Floats, otherwise: float) -> float:
    dx, dy = (pair[-1] - pair[0]).tolist()
    return math.atan2(dy, dx) if math.hypot(dx, dy) > 1e-6 else otherwise


def _rounded(ground: Ground, legs: list[Floats], scale: float) -> Floats:
    if len(legs) == 1:
        return legs[0]
    return ground.grid.to_world(smooth(ground.terrain, [ground.grid.to_cells(leg) for leg in legs], scale))
