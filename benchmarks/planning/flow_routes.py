"""The quality of the global planner's routes."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy import ndimage, sparse

from benchmarks.needs import shared
from benchmarks.scores import successes, values
from benchmarks.table import Table, median, percentiles, rate
from benchmarks.trials import Case, Verdict, cases, judge, on_every_core
from benchmarks.variants import label, settings_of
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import NavigationError
from cornerwise_core.geometry import Floats, Pose
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.spatial.grid import Grid
from cornerwise_core.spatial.trace import Trace
from cornerwise_sim.scenarios.scenario import Scenario
from flow_planner import GlobalPlanner

GRID_MAPS = "16room_000", "64room_000", "maze512-8-0", "maze512-32-0"
RESOLUTION = 0.05  # m
MIN_CLEARANCE = 0.203  # m that the default robot needs: its radius and its margin


def buildings(first: int | None) -> Table:
    trips = cases("buildings", first)
    shortest = on_every_core(lambda trip: _shortest_length(trip[0], trip[1]["robot"]["radius"]), trips)
    rows = []
    for variant in ("default", "default planner.method=gradient", "paper"):
        verdicts = on_every_core(partial(_judged_plan, settings_of(variant)), trips)
        detours = np.divide([each.get("length", np.nan) for each in verdicts], shortest)
        gaps = percentiles(values(verdicts, "obstacle_gap"), [50, 0], "m")
        ratio = median(values(verdicts, "time_ratio"))
        rows.append([label(variant), rate(successes(verdicts)), percentiles(detours, [50, 100]), gaps, ratio])
    return Table(["Planner", "Passed", "Length over the shortest", "Closest approach to a wall", "Ratio"], rows)


def mazes(first: int | None) -> Table:
    rows = []
    for name in GRID_MAPS:
        file = shared(f"data/movingai/{name}.map")
        blocked = np.array([list(line) for line in file.read_text().splitlines()[4:]]) != "."
        problems = np.loadtxt(f"{file}.scen", skiprows=1, usecols=range(4, 9))
        problems = problems[np.argsort(problems[:, 4])][np.linspace(0, len(problems) - 1, first or 125).astype(int)]
        ratios = on_every_core(partial(_over_optimum, map_of(blocked)), problems)
        rows.append([f"`{name}`", rate(np.isfinite(ratios)), percentiles(ratios, [50, 100])])
    return Table(["Map", "Solved", "Length over the grid's optimum"], rows)


def map_of(blocked: np.ndarray) -> OccupancyMap:
    return OccupancyMap(Grid(Pose(), RESOLUTION, blocked.shape), blocked.astype(np.int8) * 100)


def planner_on(prior: OccupancyMap, settings: Settings) -> GlobalPlanner:
    planner = GlobalPlanner(settings)
    planner.set_map(prior)
    return planner


def trajectory(planner: GlobalPlanner, start: Pose, goal: Sequence[float]) -> Trace:
    return planner.plan(start, [Pose(*goal)], any_heading=True).trajectory


def _judged_plan(settings: Settings, trip: Case) -> Verdict:
    """With the unmapped bins left out. The length is the whole route's; the referee's stops at the goal's tolerance."""
    scenario, document = trip
    try:
        trace = trajectory(planner_on(scenario.map, settings), scenario.start, scenario.goal.position)
    except NavigationError as error:
        return {"outcome": str(error)}
    verdict = judge((scenario, {**document, "obstacles": []}), trace)
    return verdict | {"length": trace.length} if verdict["outcome"] == "success" else verdict


def _over_optimum(prior: OccupancyMap, problem: Floats) -> float:
    """For a point robot. NaN if there is no route, or it enters a blocked cell, or it misses the goal."""
    start, goal = (problem[:4].reshape(2, 2) + 0.5) * RESOLUTION
    planner = planner_on(prior, Settings(overrides={"robot.radius": 0}))
    try:
        plan = planner.plan(Pose(*start), [Pose(*goal)], any_heading=True)
        points = plan.spline.at(np.arange(0, plan.spline.duration + 0.01, 0.005))[:, :2]
    except NavigationError:
        return np.nan
    if prior.cells[tuple((points // RESOLUTION).astype(int).T[::-1])].any() or math.dist(points[-1], goal) > 1e-3:
        return np.nan
    return plan.path.length / RESOLUTION / problem[4]


def _shortest_length(scenario: Scenario, radius: float) -> float:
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
