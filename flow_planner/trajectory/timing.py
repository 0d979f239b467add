"""Gives routes the fastest timing that keeps within the limits, or the one that arrives when asked."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Floats, Pose, Twist, wrap
from cornerwise_core.spatial.path import Path
from cornerwise_core.spatial.trace import PERIOD
from flow_planner.smoothing import SPACING
from flow_planner.trajectory.curves import curve_through, merges, split_at_cusps
from flow_planner.trajectory.limits import Limits
from flow_planner.trajectory.moves import brake, drive, turn
from flow_planner.trajectory.spline import Motion, TimeSpline

LONGEST_WAIT = 3600.0  # s
_GENTLEST = 0.4  # share of the fastest pace
_STILL = 1e-3  # m/s, rad/s, m or rad that count as none


@dataclass(frozen=True, eq=False)
class Trip:
    """The robot stops between routes. The first begins near the robot."""

    start: Motion
    routes: Sequence[Floats]
    final_yaw: float | None
    limits: Limits
    is_clear: Callable[[Floats], bool] = lambda points: True  # asked of any way that leaves the routes


def timed(trip: Trip, cruise: float = math.inf, step: float = PERIOD) -> TimeSpline:
    """As fast as the limits allow, and no faster than `cruise` once the robot has had time to slow to that."""
    routes = [stretch for route in trip.routes for stretch in split_at_cusps(route) if Path(stretch).length > _STILL]
    moves = _set_off(trip, routes[0], cruise, step) if routes else _come_to_rest(trip, step)
    for route in routes[1:]:
        moves += _turn_and_drive(_end(trip, moves), route, trip.limits, cruise, step)
    if trip.final_yaw is not None:
        moves += _turn(_end(trip, moves), trip.final_yaw, trip.limits, step)
    moves = moves or [brake(trip.start, trip.limits, step)]
    controls = np.vstack([moves[0], *(move[3:] for move in moves[1:])])
    controls[:, 2] = np.unwrap(controls[:, 2])
    return TimeSpline(controls, step)


def arriving_after(trip: Trip, duration: float) -> TimeSpline:
    """Cruise just fast enough to come to rest `duration` seconds from now. Raises NavigationError if none does."""
    if not 0 < duration <= LONGEST_WAIT:
        raise NavigationError(
            Code.NO_VALID_PATH, f"the arrival is in {duration:g} s; expected above 0 and at most {LONGEST_WAIT:g} s"
        )
    steps = math.ceil(duration / PERIOD - 1e-9)
    step = duration / steps
    best = timed(trip, step=max(step, PERIOD / 2))
    if best.duration > duration + 1e-9:
        raise NavigationError(
            Code.NO_VALID_PATH, f"the robot cannot arrive in {duration:g} s; the trip takes {best.duration:.2f} s"
        )
    slow = sum(Path(route).length for route in trip.routes) / (2 * duration)
    fast = trip.limits.speed
    while len(best.controls) < steps + 3 and slow > 0 and fast > slow * (1 + 0.2 / steps):
        cruise = math.sqrt(slow * fast)
        # From rest, time to spare also goes into gentler starts, stops and turns.
        pace = max(cruise / trip.limits.speed, _GENTLEST) if trip.start.velocity == Twist() else 1.0
        if len((tried := timed(replace(trip, limits=trip.limits.slowed(pace)), cruise, step)).controls) > steps + 3:
            slow = cruise
        else:
            best = tried
            fast = cruise
    return TimeSpline(np.pad(best.controls, ((0, steps + 3 - len(best.controls)), (0, 0)), "edge"), step)


def _set_off(trip: Trip, route: Floats, cruise: float, step: float) -> list[Floats]:
    """Swing onto the route if that can be done; or else stop, turn to it and go."""
    start = trip.start
    if start.velocity.speed > _STILL or max(map(abs, start.velocity)) <= _STILL:
        rolling = start if start.velocity.speed > _STILL else Motion(start.pose)
        for points, new in merges(rolling, route):
            if trip.is_clear(points[:new]):
                move = drive(curve_through(points, start.pose.yaw), rolling, trip.limits, cruise, step)
                if move is not None:
                    return [move]
    moves = _come_to_rest(trip, step)
    trail = moves[0][1:, :2] if moves else start.pose.xy[None]
    for stretch in _way_onto(route, trail, trip.is_clear):
        moves += _turn_and_drive(_end(trip, moves), stretch, trip.limits, cruise, step)
    return moves


def _come_to_rest(trip: Trip, step: float) -> list[Floats]:
    """A robot that is only turning need not stop before it turns on."""
    if abs(trip.start.velocity.speed) <= _STILL:
        return []
    gentle = brake(trip.start, trip.limits, step)
    hardest = trip.limits.emergency_accel
    if trip.is_clear(gentle[1:, :2]):
        return [gentle]
    return [brake(trip.start, trip.limits._replace(accel=hardest, jerk=2 * hardest / step), step)]


def _way_onto(route: Floats, trail: Floats, is_clear: Callable[[Floats], bool]) -> list[Floats]:
    """From the end of the `trail` that the robot made in stopping."""
    path = Path(route)
    pose = Pose(*trail[-1].tolist())
    if math.dist(pose[:2], route[0]) < 1e-6:
        return [route]
    nearest = path.locate(pose.xy, end=2 * math.dist(pose[:2], route[0]))
    ahead = np.vstack([path.at(np.array([nearest])), route[path.distances > nearest + _STILL]])
    if len(ahead) == 1:
        return split_at_cusps(np.array([pose.xy, route[-1]]))
    dx, dy = ahead[1] - ahead[0]
    for points, new in merges(Motion(pose._replace(yaw=math.atan2(dy, dx))), ahead):
        if is_clear(points[:new]):
            return split_at_cusps(points)
    way_back = Path(np.vstack([trail[::-1], route[0]])).sample(SPACING)
    return [*split_at_cusps(way_back), route]


def _turn_and_drive(start: Motion, route: Floats, limits: Limits, cruise: float, step: float) -> list[Floats]:
    curve = curve_through(route)
    move = drive(curve, Motion(start.pose), limits, cruise, step)
    if move is None:
        raise NavigationError(Code.NO_VALID_PATH, "the route bends too sharply to be driven within the limits")
    return [*_turn(start, move[0, 2], limits, step), move]


def _turn(start: Motion, yaw: float, limits: Limits, step: float) -> list[Floats]:
    is_facing = abs(wrap(float(yaw - start.pose.yaw))) < 1e-6 and start.velocity == Twist()
    return [] if is_facing else [turn(start, yaw, limits, step)]


def _end(trip: Trip, moves: list[Floats]) -> Motion:
    return Motion(Pose(*moves[-1][-1].tolist())) if moves else trip.start
