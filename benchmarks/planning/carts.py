"""Robots with corners: tight places, real buildings, cluttered rooms and docking."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.planning.cart_worlds import CART, cluttered_job, with_outline
from benchmarks.planning.flow_routes import planner_on
from benchmarks.scores import contacts, successes, values
from benchmarks.table import Table, median, percentiles, rate
from benchmarks.timing import milliseconds
from benchmarks.trials import Case, Verdict, cases, judge, on_every_core, run_suite, trial
from cornerwise.runner.in_process import simulate, warm_up
from cornerwise.settings import for_scenario
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import NavigationError
from cornerwise_core.geometry import Pose
from cornerwise_sim.scenarios.scenario import Scenario
from cornerwise_sim.simulation import Outcome

_KINDS = ("lift", "aisle", "nose", "side", "door")
_FIRST_SEED = 100  # of the cluttered rooms; lower ones were used in development
_NUM_ROOMS = 12
_NUM_GOALS = 4  # in each room
_DOCKING_TOLERANCES = (0.02, math.radians(2))  # m, rad


def tight(first: int | None) -> Table:
    verdicts = run_suite("tight", Settings(), first)
    kinds = {kind: [each for each in verdicts if each["name"].endswith(kind)] for kind in _KINDS}
    rows = [
        [
            name,
            rate(successes(runs)),
            contacts(runs),
            median(values(runs, "time"), "s", 1),
            median(values(runs, "reversed"), "m", 1),
            percentiles(values(runs, "obstacle_gap"), [50, 0], "m"),
        ]
        for name, runs in (kinds | {"All": verdicts}).items()
        if runs
    ]
    return Table(["Start", "Success", "Contacts", "Time", "Reversed", "Closest approach"], rows)


def cart_plans(first: int | None) -> Table:
    warm_up(Settings())
    rows = []
    for name, trips in (("Round", cases("buildings", first)), ("Cart", _cart_trips(first))):
        verdicts = [_judged_plan(trip) for trip in trips]
        planned = [each for each in verdicts if "refusal" not in each]
        overlapping = sum("overlaps a wall" in each.get("refusal", "") for each in verdicts)
        refused = len(verdicts) - len(planned) - overlapping
        spent = percentiles(values(planned, "planning_time"), [50, 100], "ms", 0)
        rows.append([name, overlapping, refused, len(planned), contacts(planned), spent])
    return Table(["Robot", "Starts in a wall", "Refused", "Planned", "Touch a wall", "Time to plan"], rows)


def cart_buildings(first: int | None) -> Table:
    warm_up(Settings())
    trips = [trip for trip in _cart_trips(first) if "refusal" not in _judged_plan(trip)]
    verdicts = on_every_core(partial(trial, settings=Settings()), trips)
    gaps = percentiles(values(verdicts, "obstacle_gap"), [50, 0], "m")
    row = [rate(successes(verdicts)), contacts(verdicts), median(values(verdicts, "time_ratio")), gaps]
    failed = [f"`{each['name']}`" for each in verdicts if each["outcome"] != "success"]
    note = f"Failed: {', '.join(failed)}." if failed else ""
    return Table(["Success", "Contacts", "Ratio", "Closest approach"], [row], note)


def cluttered_rooms(first: int | None) -> Table:
    warm_up(Settings())
    seeds = range(_FIRST_SEED, _FIRST_SEED + (first or _NUM_ROOMS))
    rows = []
    for name, tolerances in (("0.25 m, 11°", (0.25, 0.2)), ("2 cm, 2°", _DOCKING_TOLERANCES)):
        jobs = [cluttered_job(seed, _NUM_GOALS, tolerances=tolerances) for seed in seeds]
        outcomes, times, errors = zip(*on_every_core(_run_job, jobs), strict=True)
        distances, angles = np.transpose(errors)
        rows.append(
            [
                name,
                rate(outcome is Outcome.ARRIVED for outcome in outcomes),
                sum(outcome not in (Outcome.ARRIVED, Outcome.OUT_OF_TIME) for outcome in outcomes),
                median(np.divide(times, _NUM_GOALS), "s", 1),
                percentiles(1000 * distances, [50, 100], "mm", 0),
                percentiles(np.degrees(angles), [50, 100], "°", 1),
            ]
        )
    return Table(["Tolerance", "Every goal reached", "Contacts", "Time for a goal", "Distance", "Angle"], rows)


def _cart_trips(first: int | None) -> list[Case]:
    trips = []
    for scenario, document in cases("buildings", first):
        robot = {**document["robot"], "footprint": CART.tolist()}
        trips.append((with_outline(scenario, CART), {**document, "robot": robot}))
    return trips


def _judged_plan(trip: Case) -> Verdict:
    """With the unmapped bins left out."""
    scenario, document = trip
    planner = planner_on(scenario.map, for_scenario(Settings(), scenario))
    traces = []
    goals = [Pose(*scenario.goal.position)]
    try:
        spent = milliseconds(lambda: traces.append(planner.plan(scenario.start, goals).trajectory))
    except NavigationError as error:
        return {"refusal": str(error)}
    return judge((scenario, {**document, "obstacles": []}), traces[0]) | {"planning_time": spent}


def _run_job(job: Scenario) -> tuple[Outcome, float, tuple[float, float]]:
    """The outcome, the time, and the errors at the last goal."""
    run = simulate(replace(job, goal=replace(job.goal, wait=1.0)))
    errors = job.goal.errors(Pose(*run.trace.rows[-1, 1:4]))
    return run.outcome, run.trace.duration, errors if run.outcome is Outcome.ARRIVED else (math.nan, math.nan)
