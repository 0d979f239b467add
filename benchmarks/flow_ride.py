"""Measures ride comfort, tracking and the ride governor.

    .venv/bin/python benchmarks/flow_ride.py {astar,smoothers,tracking,bumps} [--first N] [--plot FILE.png]

`astar` needs ../shared.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import argparse
import math
from pathlib import Path as File

import numpy as np
from flow_routes import BUILDINGS, planner_on, spread
from matplotlib.figure import Figure

from cornerwise.wheelchair_trials import SAMPLE, bump_trial, track
from cornerwise_core.geometry import Pose, lengths
from cornerwise_core.grid import Grid
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.params import Settings
from cornerwise_core.path import Path
from cornerwise_core.robot import RobotParams
from cornerwise_core.tracks import Tracks
from cornerwise_sim.base import Base
from cornerwise_sim.params import SimParams
from cornerwise_sim.scenario_file import load_scenarios
from flow_planner import TrajectoryTracker
from flow_planner.comfort.weighting import Spectrum, ride_score
from flow_planner.params import PlannerParams
from flow_planner.search import cheapest_route
from flow_planner.terrain import Terrain
from flow_planner.tracking.lookout import open_ground


def score_as_published(points, speed=1.0, accel=0.5):
    """The ride score of the paper's timing, which speeds up, cruises and brakes whatever the bends."""
    path = Path(points)
    duration = path.length / speed + speed / accel
    times = np.arange(-0.5, duration + 0.5, SAMPLE)
    travelled = np.cumsum(np.clip(accel * np.minimum(times, duration - times), 0, speed)) * SAMPLE
    return ride_score(np.diff(path.at(travelled), axis=0) / SAMPLE, SAMPLE)


def a_star(costmap, start, goal):
    """The shortest route in eight directions, which zigzags less than pyastar2d's."""
    grid, nothing = costmap.grid, np.zeros(costmap.grid.shape, np.int8)
    terrain = Terrain(
        costmap.clearance, nothing.astype(np.float32), nothing, grid.resolution, 0.203, 1.0, 0.0, 0.0, 0.0
    )
    return grid.to_world(cheapest_route(terrain, *grid.to_cells(np.array([start, goal]))))


def drive(points, arrival=None):
    """The travel time and the ride score under `TrackTrajectory` on the simulator's base, which starts facing on."""
    dx, dy = Path(points).at(np.array([0.3]))[0] - points[0]
    base = Base(Pose(*points[0], math.atan2(dy, dx)), RobotParams(), SimParams(), np.random.default_rng(0))
    nothing = open_ground()
    tracker, places = TrajectoryTracker(), [base.pose[:2]]
    tracker.follow(Path(points), arrival)
    while math.dist(places[-1], points[-1]) > 0.05 or abs(base.velocity.speed) > 0.01:
        time = 0.01 * (len(places) - 1)
        if len(places) % 5 == 1:
            soon = base.pose.compose(Pose(0.05 * base.velocity.speed, 0, 0.05 * base.velocity.turn_rate))
            base.command(time, tracker.step(time, soon, base.velocity, nothing, Tracks()))
        base.advance(time, 0.01)
        places.append(base.pose[:2])
    return time, ride_score(np.diff(places, axis=0) / 0.01, 0.01)


def astar(options):
    """Both paths go to the same tracker. Ours is asked to arrive when the A* path did."""
    rows = []
    for scenario in load_scenarios(BUILDINGS, first=options.first):
        planner, start, goal = planner_on(scenario.map, Settings()), scenario.start, Pose(*scenario.goal.position)
        request = planner.request(start, [goal], 0.0)
        time, jagged = drive(a_star(request.costmap, start.xy, goal.xy))
        our_time, ours = drive(planner.solve(request).path.points, time)
        rows.append((ours, jagged, ours / jagged, our_time / time))
    names = ("ours (m/s²)", "A* (m/s²)", "ours over A*", "our travel time over A*'s")
    for name, values in zip(names, np.transpose(rows), strict=True):
        print(f"{name}: {spread(values)}")
    print(f"at most half: {sum(row[2] <= 0.5 for row in rows)} of {len(rows)} trips")


def room(rng):
    """Like the paper's: 4 by 3 m, with a box of 0.5 m between the start and the goal."""
    cells = np.pad(np.zeros((60, 80), np.int8), 4, constant_values=100)
    row, column = rng.integers(24, 36), rng.integers(32, 46)
    cells[row : row + 10, column : column + 10] = 100
    start, goal = Pose(0.7, rng.uniform(0.7, 2.7)), Pose(3.7, rng.uniform(0.7, 2.7))
    return OccupancyMap(Grid(Pose(), 0.05, cells.shape), cells), start, goal


def smoothers(options):
    """SIMPLE's flow under each smoother, then the default planner."""
    rooms = [room(np.random.default_rng(seed)) for seed in range(options.first or 12)]
    choices = PlannerParams.specs()["planner.smoother"].choices
    for name, settings in {
        **{name: Settings("paper", {"planner.smoother": name}) for name in (*choices[1:], choices[0])},
        "the default planner": Settings(),
    }.items():
        routes = [planner_on(prior, settings).plan(start, [goal]).path.points for prior, start, goal in rooms]
        print(f"{name} (m/s²): {spread([score_as_published(route) for route in routes])}")


def tracking(_):
    prior, start, goal = room(np.random.default_rng(0))
    spline = planner_on(prior, Settings()).plan(start, [goal]).spline
    for load, slope in ((0, 0), (80, 0), (80, 5)):
        traces = [track(spline, load=load, slope=math.radians(slope), cutoff=cutoff) for cutoff in (200, 0)]
        on, off = (1000 * lengths(trace.points - spline.at(trace.times)[:, :2]).max() for trace in traces)
        print(f"load {load} kg, slope {slope}°: worst error {on:.2f} mm with the observer, {off:.2f} mm without")


def vibration(run):
    """The place at the start and at the end of each two seconds, and a_W over them."""
    firsts = np.arange(0, len(run.places) - 2000, 100)
    levels = [Spectrum.of(run.seat_accels[first : first + 2000], SAMPLE).vertical() for first in firsts]
    return run.places[firsts], run.places[firsts + 2000], np.array(levels)


def bumps(options, length=60.0):
    for frequency in (1.5, 1.0, 2.5, 4.0):
        seat = {"sim.seat.frequency": frequency, "wheels.seat_frequency": frequency}
        free = vibration(bump_trial(Settings(overrides=seat), 20.0, governed=False))
        print(f"seat of {frequency} Hz: a_W at 2 m/s is {np.median(free[2][(free[0] > 2) & (free[1] < 20)]):.2f}")
        for source in ("imu", "wheels"):
            run = bump_trial(Settings(overrides={**seat, "ride.source": source}), length)
            starts, ends, levels = vibration(run)
            settled, limits = starts[levels >= 2].max(initial=0), run.limits[run.places < length]
            if np.isinf(limits).all():
                print(f"  {source}: never limited")
                continue
            held = levels[(starts > settled) & (ends < length)]
            print(
                f"  {source}: under 2 from {settled:.1f} m on, where it is {spread(held)}; limit {limits[-1]:.2f} m/s"
                f" after {(limits[1:] < limits[:-1]).sum()} cuts and {(limits[1:] > limits[:-1]).sum()} rises;"
                f" lifted {run.places[np.isfinite(run.limits)].max() - length:.1f} m after the bumps"
            )
            if options.plot and (frequency, source) == (1.5, "imu"):
                plot_bumps(options.plot, run, ends, levels, length)


def plot_bumps(file, run, places, levels, length):
    figure = Figure(figsize=(8, 3.4), layout="constrained")
    top, bottom = figure.subplots(2, sharex=True)
    top.plot(run.places, np.convolve(run.speeds, np.ones(50) / 50, "same"), color="#d1345b")
    bottom.plot(places, levels, color="#4a90d9")
    bottom.axhline(2.0, color="black", linewidth=0.7, linestyle="--")
    for axes, label in ((top, "speed (m/s)"), (bottom, "$a_W$ (m/s²)")):
        axes.axvspan(0, length, color="0.92")
        axes.set(ylabel=label, xlim=(-4, length + 15), ylim=(0, None))
    bottom.set_xlabel("distance (m); the bumps are shaded")
    figure.savefig(file, dpi=90)


def main():
    parts = {"astar": astar, "smoothers": smoothers, "tracking": tracking, "bumps": bumps}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--first", type=int)
    parser.add_argument("--plot", type=File)
    options = parser.parse_args()
    parts[options.part](options)


if __name__ == "__main__":
    main()
