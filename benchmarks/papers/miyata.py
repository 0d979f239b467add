"""The following trials of Miyata's appendix A."""

from pathlib import Path

import numpy as np

from benchmarks.table import Table
from benchmarks.variants import settings_of
from cornerwise.runner.in_process import drive
from cornerwise.runner.result import RunResult
from cornerwise.runner.stack import Stack
from cornerwise.settings import for_scenario
from cornerwise_core.geometry import Floats, lengths
from cornerwise_sim.scenarios.loader import load_scenarios
from cornerwise_sim.scenarios.scenario import Scenario
from cornerwise_sim.simulation import Outcome, Simulation

TRIALS = Path(__file__).with_name("following.yaml")
SET_DISTANCE = 1.0  # m, as in section A.7.1
_ABOUT = {"sine": "A.6, a sine wave", "step": "A.7.1, a step of 0.5 m", "obstacle": "A.7.2, an obstacle in between"}


def following(first: int | None) -> Table:
    rows = []
    for scenario in load_scenarios(TRIALS, first=first):
        run, distances = follow(scenario)
        ending = run.note or ("none" if run.outcome is Outcome.OUT_OF_TIME else run.outcome.value)
        figures = (f"{each:.2f} m" for each in (distances.min(), distances.max(), distances[-1]))
        rows.append([_ABOUT[scenario.name], *figures, ending])
    return Table(["Trial", "Least distance", "Greatest", "At the end", "Contact or error"], rows)


def follow(scenario: Scenario) -> tuple[RunResult, Floats]:
    """The run, and the distance to the first person at each row of its trace."""
    settings = for_scenario(settings_of(f"miyata following.distance={SET_DISTANCE}"), scenario)
    stack = Stack(settings, scenario.prior_map())
    stack.follow_person()
    run = drive(Simulation(scenario, settings), stack, settings)
    times, xs, ys = scenario.people[0].path.T
    person = np.column_stack([np.interp(run.trace.times, times, each) for each in (xs, ys)])
    return run, lengths(person - run.trace.rows[:, 1:3])
