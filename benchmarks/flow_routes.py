"""Measures the global planner's routes and speed. Times are process CPU time.

    .venv/bin/pip install -r benchmarks/requirements-flow.txt
    .venv/bin/python benchmarks/flow_routes.py {buildings,speed,movingai,large} [--preset NAME] [--set NAME=VALUE ...]

All but `large` need ../shared.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import argparse
import functools
import math
import resource
import runpy
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy import ndimage, sparse

from cornerwise.settings import resolve
from cornerwise_core.errors import NavigationError
from cornerwise_core.geometry import Pose
from cornerwise_core.grid import Grid
from cornerwise_core.maps import OccupancyMap
from cornerwise_sim.scenario_file import load_scenarios
from flow_planner.planner import GlobalPlanner, warm_up

SHARED = Path(__file__).resolve().parents[2] / "shared"
BUILDINGS = SHARED / "suites/buildings.yaml"


def milliseconds(work):
    began = time.process_time()
    work()
    return 1000 * (time.process_time() - began)


def spread(values):
    return f"median {np.median(values):.3g}, least {np.min(values):.3g}, most {np.max(values):.3g}"


def planner_on(prior, settings):
    planner = GlobalPlanner(settings)
    planner.set_map(prior)
    return planner


def trajectory(planner, start, goal):
    return planner.plan(start, [Pose(*goal)], any_heading=True).trajectory


def shortest_length(scenario, radius):
    """By SciPy's Dijkstra in 16 directions, which is within 3 % of the straight-line shortest. It keeps no margin."""
    grid = scenario.map.grid
    fits = np.pad((ndimage.distance_transform_edt(scenario.map.cells == 0) - 0.5) * grid.resolution >= radius, 2)
    number = (np.cumsum(fits) - 1).reshape(fits.shape)
    rows, columns = np.nonzero(fits)
    edges = []
    for down, across in ((0, 1), (1, 0), (1, 1), (1, -1), (1, 2), (2, 1), (1, -2), (2, -1)):
        ends = np.flatnonzero(fits[rows + down, columns + across])
        edges.append((np.full(len(ends), math.hypot(down, across)), ends, number[rows + down, columns + across][ends]))
    weights, sources, targets = map(np.concatenate, zip(*edges, strict=True))
    first, last = (number[tuple(np.add(grid.cell_of(end), 2))] for end in (scenario.start.xy, scenario.goal.position))
    graph = sparse.csr_array((weights, (sources, targets)), (len(rows), len(rows)))
    return sparse.csgraph.dijkstra(graph, directed=False, indices=first)[last] * grid.resolution


def buildings(settings):
    """Each trajectory is judged by the referee, with the unmapped bins left out."""
    referee, good = runpy.run_path(str(SHARED / "referee.py")), []
    cases = list(zip(load_scenarios(BUILDINGS), referee["load_suite"](BUILDINGS), strict=True))
    for scenario, document in cases:
        trace = trajectory(planner_on(scenario.map, settings), scenario.start, scenario.goal.position)
        with tempfile.TemporaryDirectory() as folder:
            trace.save(file := Path(folder, "trace.csv"))
            verdict = referee["judge"]({**document, "obstacles": []}, BUILDINGS.parent, file)
        if verdict["outcome"] != "success":
            print(f"{scenario.name}: {verdict['outcome']}")
            continue
        shortest, reference = shortest_length(scenario, document["robot"]["radius"]), scenario.reference_time
        by_suite = trace.length / (reference * document["robot"]["max_speed"])
        good.append((trace.length / shortest, by_suite, verdict["obstacle_gap"], verdict["time_ratio"]))
    print(f"valid: {len(good)} of {len(cases)}")
    names = ("length over the shortest", "length over the suite's reference", "closest approach (m)", "time ratio")
    for name, values in zip(names, np.transpose(good), strict=True):
        print(f"{name}: {spread(values)}")


def speed(settings):
    """Each figure is a trip's median of five turns, with the peer timed in the same turn."""
    import pyastar2d

    def turn(scenario):
        planner, start, goal = GlobalPlanner(settings), scenario.start, scenario.goal.position
        changed = milliseconds(lambda: (planner.set_map(scenario.map), trajectory(planner, start, goal)))
        replan = milliseconds(lambda: planner.plan(start, [Pose(*goal)]))
        planner.plan(start, [start])  # so that it has no route to keep to
        loaded = milliseconds(lambda: trajectory(planner, start, goal))
        static = planner.costmap.static
        weights = np.where(static.clearance >= 0.203, 1, np.inf).astype(np.float32)
        ends = static.grid.cell_of(start.xy), static.grid.cell_of(goal)
        return loaded, milliseconds(lambda: pyastar2d.astar_path(weights, *ends, allow_diagonal=True)), replan, changed

    times = np.array([np.median([turn(each) for _ in range(5)], axis=0) for each in load_scenarios(BUILDINGS)]).T
    names = ("route and trajectory", "pyastar2d", "replan, path alone", "new map, route and trajectory")
    for name, values in zip(names, times, strict=True):
        print(f"{name} (ms): {spread(values)}")
    print(f"ratio of the medians: {np.median(times[0]) / np.median(times[1]):.2f}")
    print(f"ratio on each trip: {spread(times[0] / times[1])}")


def movingai(settings, resolution=0.05, each=125):
    """A point robot, on problems spread evenly over each map's lengths. No route may enter a blocked cell."""
    for file in sorted((SHARED / "data/movingai").glob("*.map")):
        blocked = np.array([list(line) for line in file.read_text().splitlines()[4:]]) != "."
        prior = OccupancyMap(Grid(Pose(), resolution, blocked.shape), blocked.astype(np.int8) * 100)
        problems = np.loadtxt(f"{file}.scen", skiprows=1, usecols=range(4, 9))
        problems = problems[np.argsort(problems[:, 4])][np.linspace(0, len(problems) - 1, each).astype(int)]
        ratios, times = [], []
        for *ends, optimal in problems:
            planner, (start, goal) = planner_on(prior, settings.over({"robot.radius": 0})), np.reshape(ends, (2, 2))
            start, goal, began = (start + 0.5) * resolution, (goal + 0.5) * resolution, time.process_time()
            try:
                plan = planner.plan(Pose(*start), [Pose(*goal)], any_heading=True)
                points = plan.spline.at(np.arange(0, plan.spline.duration + 0.01, 0.005))[:, :2]
            except NavigationError as error:
                print(f"{file.name} {ends}: {error}")
                continue
            times.append(1000 * (time.process_time() - began))
            if (
                not blocked[tuple((points // resolution).astype(int).T[::-1])].any()
                and math.dist(points[-1], goal) < 1e-3
            ):
                ratios.append(plan.path.length / resolution / optimal)
            else:
                print(f"{file.name} {np.array(ends)}: the trajectory enters a blocked cell, or misses the goal")
        print(
            f"{file.stem}: {len(ratios)} of {each} solved; length over optimal: {spread(ratios)}; ms: {spread(times)}"
        )


def large(settings, cells=4000):
    """Corner to corner, from a map in memory to the timed trajectory."""
    rng, side = np.random.default_rng(1), np.arange(cells)
    wall, door = side % 100 < 2, (side % 100 > 40) & (side % 100 < 60)
    turning = np.where(side[:, None] // 200 % 2, side > 60, side < cells - 60)
    kinds = {
        "empty": lambda: np.zeros((cells, cells), bool),
        "rooms": lambda: (wall[:, None] & ~door) | (wall & ~door[:, None]),
        "clutter": lambda: (rng.random((cells // 5, cells // 5)) < 0.06).repeat(5, axis=0).repeat(5, axis=1),
        "serpentine": lambda: (side[:, None] % 200 > 196) & turning,
        "cut in two": lambda: np.broadcast_to(side == cells - 200, (cells, cells)).copy(),
    }
    for name, make in kinds.items():
        solid = make()
        solid[:40, :40] = solid[-40:, -40:] = False
        prior, far = OccupancyMap(Grid(Pose(), 0.05, solid.shape), solid.astype(np.int8) * 100), cells * 0.05 - 1
        began = time.process_time()
        try:
            outcome = f"{trajectory(planner_on(prior, settings), Pose(1, 1), (far, far)).length:.0f} m"
        except NavigationError:
            outcome = "no route"
        print(f"{name}: {outcome} in {time.process_time() - began:.2f} s")
    print(f"peak memory of the process: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB")


def main():
    parts = {"buildings": buildings, "speed": speed, "movingai": movingai, "large": large}
    parts["movingai-metres"] = functools.partial(movingai, resolution=1.0, each=10)
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--preset")
    parser.add_argument("--set", action="append", default=[])
    options = parser.parse_args()
    warm_up()
    parts[options.part](resolve(options.preset, None, options.set))


if __name__ == "__main__":
    main()
