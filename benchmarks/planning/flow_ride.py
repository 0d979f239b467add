"""Tracking, and the ride along the flow planner's routes."""

import math
from functools import partial

import numpy as np

from benchmarks.planning.flow_routes import MIN_CLEARANCE, map_of, planner_on
from benchmarks.planning.ride_score import ride_score
from benchmarks.planning.wheelchair_trials import SAMPLE, track
from benchmarks.table import Table, median, percentiles, rate
from benchmarks.trials import Case, cases, on_every_core
from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.costmap.layered import Costmap
from cornerwise_core.geometry import Floats, Pose, lengths
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.spatial.path import Path
from cornerwise_core.tracks import Tracks
from cornerwise_sim.base import Base
from cornerwise_sim.params import SimParams
from flow_planner import TrajectoryTracker
from flow_planner.cost.cost_grid import CostGrid
from flow_planner.search.grid_search import cheapest_route
from flow_planner.tracking.collision_checker import empty_obstacle_field

# Each smoother's curve, and its score in the paper.
SMOOTHERS = {
    "fine_cells": ("Lines between the centres of cells a quarter the size", 360.8),
    "cell_centres": ("A spline through the cells' centres", 334.9),
    "ferguson_coons": ("Cubics between the middles of the cells' sides, along the flow", 323.9),
    "cell_edges": ("A spline through those middles; in the preset `paper`", 284.0),
    "least_squares": ("The streamline itself, smoothed; the default", ""),
}
_STEP = 0.01  # s of simulation
_STEPS_PER_COMMAND = 5
_COMMAND_DELAY = 0.05  # s
_TIMEOUT = 600  # s
_GOAL_TOLERANCE = 0.05  # m
_STOPPED_SPEED = 0.01  # m/s
_HEADING_LOOKAHEAD = 0.3  # m along the path, to the point that the robot starts facing


def tracking(first: int | None) -> Table:
    prior, start, goal = _room(np.random.default_rng(0))
    spline = planner_on(prior, Settings()).plan(start, [goal]).spline
    rows = []
    for load, slope in ((0, 0), (80, 0), (80, 5))[:first]:
        traces = [track(spline, load=load, slope=math.radians(slope), cutoff=cutoff) for cutoff in (200, 0)]
        errors = [1000 * lengths(trace.points - spline.at(trace.times)[:, :2]).max() for trace in traces]
        rows.append([f"{load} kg", f"{slope}°", *(f"{error:.2f} mm" for error in errors)])
    return Table(["Load, unknown to the controller", "Slope", "With the observer", "Without"], rows)


def ride(first: int | None) -> Table:
    jagged, ours, lateness = np.transpose(on_every_core(_both_rides, cases("buildings", first)))
    rows = [
        [name, *(percentiles(each, [which], "m/s²", 3) for each in (jagged, ours)), percentiles(ours / jagged, [which])]
        for name, which in (("Median", 50), ("Worst", 100))
    ]
    note = (
        f"Trips on which the ratio is at most a half: {rate(ours <= jagged / 2)}."
        f" Flow's travel time is at most {lateness.max():.2f} times A*'s."
    )
    return Table(["", "A*", "Flow", "Flow over A*"], rows, note)


def smoothers(first: int | None) -> Table:
    """SIMPLE's flow under each smoother."""

    def score(smoother: str, seed: int) -> float:
        prior, start, goal = _room(np.random.default_rng(seed))
        planner = planner_on(prior, Settings("paper", {"planner.smoother": smoother}))
        return _score_as_published(planner.plan(start, [goal]).path.points)

    rows = [
        [f"`{name}`", curve, median(on_every_core(partial(score, name), range(first or 12)), "m/s²"), published]
        for name, (curve, published) in SMOOTHERS.items()
    ]
    return Table(["`planner.smoother`", "Curve", "Median score", "The paper's"], rows)


def _both_rides(trip: Case) -> tuple[float, float, float]:
    """The scores of A* and of ours, which is asked to arrive when the A* path did; and the ratio of their times."""
    scenario, _ = trip
    planner = planner_on(scenario.map, Settings())
    start = scenario.start
    goal = Pose(*scenario.goal.position)
    request = planner.request(start, [goal], 0.0)
    time, jagged = _drive(_a_star(request.costmap, start.xy, goal.xy))
    our_time, ours = _drive(planner.solve(request).path.points, time)
    return jagged, ours, our_time / time


def _score_as_published(points: Floats, speed: float = 1.0, accel: float = 0.5) -> float:
    """The ride score of the paper's timing, which speeds up, cruises and brakes whatever the bends."""
    path = Path(points)
    duration = path.length / speed + speed / accel
    times = np.arange(-0.5, duration + 0.5, SAMPLE)
    travelled = np.cumsum(np.clip(accel * np.minimum(times, duration - times), 0, speed)) * SAMPLE
    return ride_score(np.diff(path.at(travelled), axis=0) / SAMPLE, SAMPLE)


def _a_star(costmap: Costmap, start: Floats, goal: Floats) -> Floats:
    """The shortest route in eight directions, which zigzags less than pyastar2d's."""
    grid = costmap.grid
    zeros = np.zeros(costmap.grid.shape, np.int8)
    costs = CostGrid(
        costmap.clearance, zeros.astype(np.float32), zeros, grid.resolution, MIN_CLEARANCE, 1.0, 0.0, 0.0, 0.0
    )
    return grid.to_world(cheapest_route(costs, *grid.to_cells(np.array([start, goal]))))


def _drive(points: Floats, arrival: float | None = None) -> tuple[float, float]:
    """The travel time and the ride score under `TrackTrajectory` on the simulator's base, which starts facing on."""
    dx, dy = Path(points).at(np.array([_HEADING_LOOKAHEAD]))[0] - points[0]
    base = Base(Pose(*points[0], math.atan2(dy, dx)), RobotParams(), SimParams(), np.random.default_rng(0))
    obstacles = empty_obstacle_field()
    tracker = TrajectoryTracker()
    positions = [base.pose[:2]]
    tracker.follow(Path(points), arrival)
    while math.dist(positions[-1], points[-1]) > _GOAL_TOLERANCE or abs(base.velocity.speed) > _STOPPED_SPEED:
        if (time := _STEP * (len(positions) - 1)) > _TIMEOUT:
            raise TimeoutError("the tracker has not reached the end of its path in ten minutes")
        if len(positions) % _STEPS_PER_COMMAND == 1:
            predicted = base.pose.compose(
                Pose(_COMMAND_DELAY * base.velocity.speed, 0, _COMMAND_DELAY * base.velocity.turn_rate)
            )
            base.command(time, tracker.step(time, predicted, base.velocity, obstacles, Tracks()))
        base.advance(time, _STEP)
        positions.append(base.pose[:2])
    return time, ride_score(np.diff(positions, axis=0) / _STEP, _STEP)


def _room(rng: np.random.Generator) -> tuple[OccupancyMap, Pose, Pose]:
    """Like the paper's: 4 by 3 m, with a box of 0.5 m between the start and the goal."""
    cells = np.pad(np.zeros((60, 80), np.int8), 4, constant_values=100)
    row, column = rng.integers(24, 36), rng.integers(32, 46)
    cells[row : row + 10, column : column + 10] = 100
    start = Pose(0.7, rng.uniform(0.7, 2.7))
    goal = Pose(3.7, rng.uniform(0.7, 2.7))
    return map_of(cells > 0), start, goal
