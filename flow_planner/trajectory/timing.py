"""Gives routes the fastest timing that keeps within the limits, or the one that arrives when asked."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Floats, Pose, Twist, wrap
from cornerwise_core.spatial.path import Path
from cornerwise_core.spatial.segments import Gear, segments
from cornerwise_core.spatial.trace import PERIOD
from flow_planner.smoothing import SPACING
from flow_planner.trajectory.curves import curve_through, merges, split_at_cusps
from flow_planner.trajectory.limits import TrajectoryLimits
from flow_planner.trajectory.manoeuvres import drive_segment
from flow_planner.trajectory.moves import brake, drive, turn, turn_by
from flow_planner.trajectory.spline import Motion, TimeSpline

LONGEST_WAIT = 3600.0  # s until an arrival
_MIN_PACE = 0.4  # fraction of the fastest pace
_NEGLIGIBLE = 1e-3  # m/s, rad/s, m or rad that count as zero
_BISECTION_TOLERANCE = 0.2  # time steps of the whole duration, to which the cruising speed is found
_NEAREST_SEARCH_FACTOR = 2  # times the distance to a route's start, within which its nearest point is sought


@dataclass(frozen=True, eq=False)
class TimingProblem:
    """Routes to be timed. The robot stops between routes, and the first begins near the robot."""

    start: Motion
    routes: Sequence[Floats]
    final_yaw: float | None
    limits: TrajectoryLimits
    is_clear: Callable[[Floats], bool] = lambda points: True  # checks any points that leave the routes
    poses: Floats | None = None  # rows of x, y, yaw that are followed in place of the routes, with cusps and turns
    reverse_speed: float = 0.0  # m/s; the limit for them


def time_parameterise(problem: TimingProblem, cruise: float = math.inf, step: float = PERIOD) -> TimeSpline:
    """As fast as the limits allow, and no faster than `cruise` once the robot has had time to slow to that."""
    moves = _along_routes(problem, cruise, step) if problem.poses is None else _along_poses(problem, cruise, step)
    moves = moves or [brake(problem.start, problem.limits, step)]
    controls = np.vstack([moves[0], *(move[3:] for move in moves[1:])])
    controls[:, 2] = np.unwrap(controls[:, 2])
    return TimeSpline(controls, step)


def _along_routes(problem: TimingProblem, cruise: float, step: float) -> list[Floats]:
    routes = [
        stretch for route in problem.routes for stretch in split_at_cusps(route) if Path(stretch).length > _NEGLIGIBLE
    ]
    moves = _start_segment(problem, routes[0], cruise, step) if routes else _come_to_rest(problem, step)
    for route in routes[1:]:
        moves += _turn_and_drive(_end_state(problem, moves), route, problem.limits, cruise, step)
    if problem.final_yaw is not None:
        moves += _turn(_end_state(problem, moves), problem.final_yaw, problem.limits, step)
    return moves


def _along_poses(problem: TimingProblem, cruise: float, step: float) -> list[Floats]:
    """The robot stops between segments. If it is moving forwards, it merges onto a first segment that does too."""
    assert problem.poses is not None
    parts = [(gear, problem.poses[first : last + 1]) for gear, first, last in segments(problem.poses)]
    gears = [gear for gear, _ in parts[:2]]
    if problem.start.velocity.speed > _NEGLIGIBLE and Gear.FORWARD in gears and Gear.REVERSE not in gears:
        first = gears.index(Gear.FORWARD)
        moves = _start_segment(problem, np.ascontiguousarray(parts[first][1][:, :2]), cruise, step)
        parts = parts[first + 1 :]
    else:
        moves = [brake(problem.start, problem.limits, step)] if problem.start.velocity != Twist() else []
    for gear, poses in parts:
        start = _end_state(problem, moves).pose
        if gear is Gear.TURN:
            angle = poses[-1, 2] - poses[0, 2] + wrap(float(poses[0, 2] - start.yaw))
            moves.append(turn_by(Motion(start), float(angle), problem.limits, step))
        else:
            top = cruise if gear is Gear.FORWARD else min(cruise, problem.reverse_speed)
            moves.append(drive_segment(start, poses, gear, problem.limits, top, step))
    return moves


def arriving_after(problem: TimingProblem, duration: float) -> TimeSpline:
    """Cruise just fast enough to come to rest `duration` seconds from now. Raises NavigationError if none does."""
    if not 0 < duration <= LONGEST_WAIT:
        raise NavigationError(
            Code.NO_VALID_PATH, f"the arrival is in {duration:g} s; expected above 0 and at most {LONGEST_WAIT:g} s"
        )
    steps = math.ceil(duration / PERIOD - 1e-9)
    step = duration / steps
    best = time_parameterise(problem, step=max(step, PERIOD / 2))
    if best.duration > duration + 1e-9:
        raise NavigationError(
            Code.NO_VALID_PATH, f"the robot cannot arrive in {duration:g} s; the trip takes {best.duration:.2f} s"
        )
    slow = sum(Path(route).length for route in problem.routes) / (2 * duration)
    fast = problem.limits.speed
    while len(best.controls) < steps + 3 and slow > 0 and fast > slow * (1 + _BISECTION_TOLERANCE / steps):
        cruise = math.sqrt(slow * fast)
        # From rest, time to spare also goes into gentler starts, stops and turns.
        pace = max(cruise / problem.limits.speed, _MIN_PACE) if problem.start.velocity == Twist() else 1.0
        tried = time_parameterise(replace(problem, limits=problem.limits.slowed(pace)), cruise, step)
        if len(tried.controls) > steps + 3:
            slow = cruise
        else:
            best = tried
            fast = cruise
    return TimeSpline(np.pad(best.controls, ((0, steps + 3 - len(best.controls)), (0, 0)), "edge"), step)


def _start_segment(problem: TimingProblem, route: Floats, cruise: float, step: float) -> list[Floats]:
    """Merge onto the route without stopping if that can be done. Otherwise stop, turn to it and drive."""
    start = problem.start
    if start.velocity.speed > _NEGLIGIBLE or max(map(abs, start.velocity)) <= _NEGLIGIBLE:
        rolling = start if start.velocity.speed > _NEGLIGIBLE else Motion(start.pose)
        for points, num_new in merges(rolling, route):
            if problem.is_clear(points[:num_new]):
                move = drive(curve_through(points, start.pose.yaw), rolling, problem.limits, cruise, step)
                if move is not None:
                    return [move]
    moves = _come_to_rest(problem, step)
    trail = moves[0][1:, :2] if moves else start.pose.xy[None]
    for stretch in _join_route(route, trail, problem.is_clear):
        moves += _turn_and_drive(_end_state(problem, moves), stretch, problem.limits, cruise, step)
    return moves


def _come_to_rest(problem: TimingProblem, step: float) -> list[Floats]:
    """Brake gently, or hard if a gentle stop would collide. A robot that is only turning need not stop."""
    if abs(problem.start.velocity.speed) <= _NEGLIGIBLE:
        return []
    gentle = brake(problem.start, problem.limits, step)
    hardest = problem.limits.emergency_accel
    if problem.is_clear(gentle[1:, :2]):
        return [gentle]
    return [brake(problem.start, problem.limits._replace(accel=hardest, jerk=2 * hardest / step), step)]


def _join_route(route: Floats, trail: Floats, is_clear: Callable[[Floats], bool]) -> list[Floats]:
    """The stretches that lead onto and along `route`, from the end of the robot's braking `trail`."""
    path = Path(route)
    pose = Pose(*trail[-1].tolist())
    if math.dist(pose[:2], route[0]) < 1e-6:
        return [route]
    nearest = path.locate(pose.xy, end=_NEAREST_SEARCH_FACTOR * math.dist(pose[:2], route[0]))
    ahead = np.vstack([path.at(np.array([nearest])), route[path.distances > nearest + _NEGLIGIBLE]])
    if len(ahead) == 1:
        return split_at_cusps(np.array([pose.xy, route[-1]]))
    dx, dy = ahead[1] - ahead[0]
    for points, num_new in merges(Motion(pose._replace(yaw=math.atan2(dy, dx))), ahead):
        if is_clear(points[:num_new]):
            return split_at_cusps(points)
    way_back = Path(np.vstack([trail[::-1], route[0]])).sample(SPACING)
    return [*split_at_cusps(way_back), route]


def _turn_and_drive(start: Motion, route: Floats, limits: TrajectoryLimits, cruise: float, step: float) -> list[Floats]:
    curve = curve_through(route)
    move = drive(curve, Motion(start.pose), limits, cruise, step)
    if move is None:
        raise NavigationError(Code.NO_VALID_PATH, "the route bends too sharply to be driven within the limits")
    return [*_turn(start, move[0, 2], limits, step), move]


def _turn(start: Motion, yaw: float, limits: TrajectoryLimits, step: float) -> list[Floats]:
    is_facing = abs(wrap(float(yaw - start.pose.yaw))) < 1e-6 and start.velocity == Twist()
    return [] if is_facing else [turn(start, yaw, limits, step)]


def _end_state(problem: TimingProblem, moves: list[Floats]) -> Motion:
    return Motion(Pose(*moves[-1][-1].tolist())) if moves else problem.start
