"""The global planner's speed, beside pyastar2d, and on large maps."""

import resource
import time

import numpy as np

from benchmarks import needs
from benchmarks.planning.flow_routes import MIN_CLEARANCE, RESOLUTION, map_of, planner_on, trajectory
from benchmarks.table import Table, median, percentiles
from benchmarks.timing import milliseconds
from benchmarks.trials import cases
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import NavigationError
from cornerwise_core.geometry import Pose
from cornerwise_sim.scenarios.scenario import Scenario
from flow_planner import GlobalPlanner

_REPEATS = 5  # of each trip


def speed(first: int | None) -> Table:
    """Each figure is a trip's median of five repeats, with the peer timed in each of them."""
    peer = needs.module("pyastar2d")

    def time_once(trip: Scenario) -> tuple[float, float, float]:
        planner = GlobalPlanner(Settings())
        start = trip.start
        goal = trip.goal.position
        changed = milliseconds(lambda: (planner.set_map(trip.map), trajectory(planner, start, goal)))
        planner.plan(start, [start])  # so that it has no route to keep to
        loaded = milliseconds(lambda: trajectory(planner, start, goal))
        static = planner.costmap.static
        weights = np.where(static.clearance >= MIN_CLEARANCE, 1, np.inf).astype(np.float32)
        ends = static.grid.cell_of(start.xy), static.grid.cell_of(goal)
        return loaded, milliseconds(lambda: peer.astar_path(weights, *ends, allow_diagonal=True)), changed

    times = np.transpose(
        [np.median([time_once(trip) for _ in range(_REPEATS)], axis=0) for trip, _ in cases("buildings", first)]
    )
    names = "Route and trajectory, map loaded", "pyastar2d, a C++ A*, in the same run", "New map, route and trajectory"
    rows = [
        [name, *(percentiles(spent, [which], "ms", 1) for which in (0, 50, 100))]
        for name, spent in zip(names, times, strict=True)
    ]
    ours, theirs, _ = times
    note = (
        f"The median is {np.median(ours) / np.median(theirs):.1f} times pyastar2d's. A plan has a fixed cost, so a"
        f" small trip can take {np.max(ours / theirs):.0f} times as long."
    )
    headline = f"{median(ours, 'ms', 0)} for a trip through a real building"
    return Table(["The `buildings` trips", "Least", "Median", "Worst"], rows, note, headline)


def large(first: int | None, cells: int = 4000) -> Table:
    """Corner to corner, from a map in memory to the timed trajectory."""
    rng = np.random.default_rng(1)
    side = np.arange(cells)
    wall = side % 100 < 2
    door = (side % 100 > 40) & (side % 100 < 60)
    turning = np.where(side[:, None] // 200 % 2, side > 60, side < cells - 60)
    kinds = {
        "Empty": lambda: np.zeros((cells, cells), bool),
        "1,600 rooms": lambda: (wall[:, None] & ~door) | (wall & ~door[:, None]),
        "Random clutter": lambda: (rng.random((cells // 5, cells // 5)) < 0.06).repeat(5, axis=0).repeat(5, axis=1),
        "One winding corridor": lambda: (side[:, None] % 200 > 196) & turning,
        "Cut in two": lambda: np.broadcast_to(side == cells - 200, (cells, cells)).copy(),
    }
    rows = []
    for name, make in list(kinds.items())[:first]:
        solid = make()
        solid[:40, :40] = solid[-40:, -40:] = False
        prior = map_of(solid)
        far = cells * RESOLUTION - 1
        began = time.process_time()
        try:
            route = f"{trajectory(planner_on(prior, Settings()), Pose(1, 1), (far, far)).length:,.0f} m"
        except NavigationError:
            route = "none"
        rows.append([name, route, f"{time.process_time() - began:.1f} s"])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    return Table(["Map", "Route", "Time"], rows, f"The process peaks at {peak / 1e9:.1f} GB.")
