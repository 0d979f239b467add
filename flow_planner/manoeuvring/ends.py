"""The poses at which a manoeuvre may begin and end."""

import math
from typing import NamedTuple

import numpy as np

from cornerwise_core.geometry import Bools, Floats, Ints, lengths
from flow_planner.manoeuvring.connect import Ends
from flow_planner.manoeuvring.hybrid_a_star import STOP_COST
from flow_planner.manoeuvring.poses import turning
from flow_planner.manoeuvring.window import Window

_TURN_STRIDE = 2  # poses of a turn on the spot between two ends
_NUM_HEADINGS = 48  # tried at a goal that has none
_NUM_SHIFTED_HEADINGS = 16  # tried at each place near it
_SHIFT_STEP = 0.025  # m between the places tried near a goal, at least
_MAX_SHIFT_STEPS = 12  # from the goal to the edge of its tolerance
_SHIFT_WEIGHT = 20.0  # cost of each metre by which the goal is missed
_MAX_SHIFTED_POSES = 300
_OPEN_SPACING = 0.5  # m between the places tried as open ground
_NUM_OPEN_HEADINGS = 8


class Goal(NamedTuple):
    position: Floats
    yaw: float | None
    tolerance: float  # m by which it may be moved if the robot does not fit


def on_route(window: Window, poses: Floats, rows: Ints, is_usable: Bools) -> Ends:
    """Costs count from the first of `rows`."""
    fit = window.fit(poses[rows])
    is_usable = is_usable & (fit.spare >= 0)
    rows = rows[is_usable]
    return Ends(poses[rows], fit.costs[is_usable], np.zeros(len(rows)), rows.astype(float))


def turn_cost(window: Window, turn: Floats) -> float:
    return float(window.fit(turn).costs[-1])


def turned(window: Window, pose: Floats) -> Ends:
    """`pose`, and all that a turn on the spot can reach from it. Empty if it does not fit."""
    parts: list[Ends] = []
    for angle in (math.tau, -math.tau):
        poses = turning(pose, angle)
        fit = window.fit(poses)
        rows = np.flatnonzero(np.logical_and.accumulate(fit.spare >= 0))[::_TURN_STRIDE]
        if parts and len(parts[0].poses) * _TURN_STRIDE >= len(poses):  # it can turn right round
            parts[0] = Ends(*(column[: len(rows) // 2 + 1] for column in parts[0]))
            rows = rows[: len(rows) // 2 + 1]
        costs = fit.costs[rows] + STOP_COST * (rows > 0)
        parts.append(Ends(poses[rows], costs, poses[rows, 2] - pose[2], np.full(len(rows), np.nan)))
    return Ends.joined(*parts)


def at_goal(window: Window, goal: Goal) -> Ends:
    if goal.yaw is not None:
        return turned(window, np.append(goal.position, goal.yaw))
    return _fitting(window, _facing(goal.position[None], _headings(_NUM_HEADINGS)), goal.position)


def near_goal(window: Window, goal: Goal) -> Ends:
    steps = min(int(goal.tolerance / _SHIFT_STEP), _MAX_SHIFT_STEPS)
    offsets = _square(np.linspace(-goal.tolerance, goal.tolerance, 2 * steps + 1)) * (steps > 0)
    offsets = offsets[lengths(offsets) <= goal.tolerance]
    yaws = _headings(_NUM_SHIFTED_HEADINGS) if goal.yaw is None else np.array([goal.yaw])
    found = _fitting(window, _facing(goal.position + offsets, yaws), goal.position)
    best = np.argsort(found.costs)[:_MAX_SHIFTED_POSES]
    return Ends(*(column[best] for column in found))


def open_ground(window: Window, centre: Floats, distance: float) -> Ends:
    """Where the robot can turn round, or has got `distance` (m) away from `centre`."""
    offsets = _square(np.arange(-distance, distance + _OPEN_SPACING, _OPEN_SPACING))
    poses = _facing(centre + offsets, _headings(_NUM_OPEN_HEADINGS))
    fits = (window.fit(poses).spare >= 0).reshape(len(offsets), -1)
    is_open = fits & (fits.all(axis=1) | (lengths(offsets) >= distance))[:, None]
    poses = poses[is_open.ravel()]
    return Ends(poses, np.zeros(len(poses)), np.zeros(len(poses)), np.full(len(poses), np.nan))


def _fitting(window: Window, poses: Floats, goal: Floats) -> Ends:
    poses = poses[window.fit(poses).spare >= 0]
    costs = _SHIFT_WEIGHT * lengths(poses[:, :2] - goal)
    return Ends(poses, costs, np.zeros(len(poses)), np.full(len(poses), np.nan))


def _headings(count: int) -> Floats:
    return np.arange(count) * math.tau / count


def _square(steps: Floats) -> Floats:
    return np.dstack(np.meshgrid(steps, steps)).reshape(-1, 2)


def _facing(points: Floats, yaws: Floats) -> Floats:
    return np.column_stack([points.repeat(len(yaws), axis=0), np.tile(yaws, len(points))])
