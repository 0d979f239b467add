"""Finds one manoeuvre between two sets of poses, and smooths it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import minimum_filter1d

from cornerwise_core.geometry import Bools, Floats
from cornerwise_core.spatial.path import Path
from cornerwise_core.spatial.segments import Gear, gears, segments
from flow_planner.manoeuvring import hybrid_a_star
from flow_planner.manoeuvring.cost_to_go import cost_to_go
from flow_planner.manoeuvring.hybrid_a_star import PARENT, SIGN, TARGET
from flow_planner.manoeuvring.poses import swept, turning
from flow_planner.manoeuvring.sweep import pose_between
from flow_planner.manoeuvring.window import Window
from flow_planner.smoothing import fair

_MAX_EXPANSIONS = 25_000  # nodes in one search
_SPACING = 0.04  # m between the poses of a manoeuvre
_SMOOTHING = 0.2  # m; shorter bends are removed where there is room
_KEPT_GAP = 0.12  # m; smoothing may narrow only a larger gap
_GAP_TOLERANCE = 0.004  # m that smoothing may take from any gap
_MIN_SMOOTHED_POSES = 6


class Ends(NamedTuple):
    """The poses at which a manoeuvre may begin, or end."""

    poses: Floats
    costs: Floats  # m, to reach each from the route's start, or the route's end from each
    turns: Floats  # rad; each pose is this far round, on the spot, from where the manoeuvre really begins or ends
    rows: Floats  # where each lies on the route; NaN for the robot's own start, or for its goal

    @classmethod
    def joined(cls, *parts: "Ends") -> "Ends":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


class Manoeuvre(NamedTuple):
    poses: Floats
    first_row: float  # as in `Ends.rows`
    last_row: float


@dataclass
class Searcher:
    """Searches until its `budget` of nodes is spent. `stuck_at` is the farthest that the last failed search came."""

    inscribed: float
    can_reverse: bool
    budget: int
    stuck_at: Floats | None = None

    def connect(self, window: Window, before: Ends, after: Ends, *, from_the_end: bool) -> Manoeuvre | None:
        """A search is quickest from the end that has less room."""
        sign = -1 if from_the_end else 1
        sources, targets = (after, before) if from_the_end else (before, after)
        self.stuck_at = None
        if not (len(sources.poses) and len(targets.poses) and self.budget > 0):
            return None
        starts, finishes = (_table(window, ends) for ends in (sources, targets))
        to_go = cost_to_go(window.field, finishes, sign, self.inscribed)
        budget = min(self.budget, _MAX_EXPANSIONS)
        nodes, expanded = hybrid_a_star.search(window.field, starts, finishes, to_go, sign, self.can_reverse, budget)
        self.budget -= expanded
        if not len(nodes) or nodes[-1, TARGET] < 0:
            self.stuck_at = window.to_world(nodes[-1:, :3])[0, :2] if len(nodes) else None
            return None
        source = -1 - int(nodes[0, PARENT])
        target = int(nodes[-1, TARGET])
        poses = window.to_world(_sampled(nodes))
        leaving = turning(poses[0], -sources.turns[source])[:0:-1]
        poses = np.vstack([leaving, poses, turning(poses[-1], -targets.turns[target])[1:]])[::sign]
        first_row, last_row = (sources.rows[source], targets.rows[target])[::sign]
        return Manoeuvre(_smoothed(window, poses), first_row, last_row)


def _table(window: Window, ends: Ends) -> Floats:
    costs = ends.costs - ends.costs.min()
    return np.column_stack([window.to_local(ends.poses), costs, window.fit(ends.poses).gaps])


def _sampled(nodes: Floats) -> Floats:
    states = [(x, y, yaw) for x, y, yaw in nodes[:, :3].tolist()]
    poses = states[:1]
    for start, end, sign in zip(states, states[1:], nodes[1:, SIGN].astype(int).tolist(), strict=False):
        count = math.ceil(max(math.dist(start[:2], end[:2]), abs(end[2] - start[2]) / 2) / _SPACING)
        poses += [*(pose_between(start, end, sign, step / count) for step in range(1, count)), end]
    return np.array(poses)


def _smoothed(window: Window, poses: Floats) -> Floats:
    parts = [poses[:1]]
    for gear, first, last in segments(poses):
        part = poses[first : last + 1]
        parts.append((_smoothed_segment(window, part, gear) if gear else part)[1:])
    return np.vstack(parts)


def _smoothed_segment(window: Window, poses: Floats, gear: Gear) -> Floats:
    """It keeps the poses at both ends. If the result does not fit, it returns `poses`."""
    line = Path(np.ascontiguousarray(poses[:, :2]))
    points = line.sample(_SPACING)
    if len(points) < _MIN_SMOOTHED_POSES:
        return poses
    along = np.linspace(0, line.length, len(points))
    yaws = np.interp(along, line.distances, poses[:, 2])
    fit = window.fit(np.column_stack([points, yaws]))
    least = np.minimum(minimum_filter1d(fit.gaps, 3) - _GAP_TOLERANCE, _KEPT_GAP)
    least = np.maximum(least, np.minimum(fit.gaps - fit.spare, fit.gaps) - 1e-4)

    def with_yaws(faired: Floats) -> Floats:
        dx, dy = gear * np.gradient(faired, axis=0).T
        turns = np.angle((dx + 1j * dy) * np.exp(-1j * yaws))
        turns[[0, -1]] = 0
        return np.column_stack([faired, yaws + turns])

    def rejects(faired: Floats) -> Bools:
        # A heading depends on the points on both sides.
        return minimum_filter1d(window.fit(with_yaws(faired)).gaps >= least, 5) == 0

    result = with_yaws(fair(points, _SMOOTHING / _SPACING, rejects, pins=[1, len(points) - 2]))
    radius = window.field.circumscribed
    before, after = (window.fit(swept(each, radius)[0]).spare.min() for each in (poses, result))
    return result if after >= min(before, 0) - 1e-3 and (gears(result) == gear).all() else poses
