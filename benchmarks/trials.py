"""Runs the scenarios of a suite, and has the referee judge each trace."""

import functools
import os
import runpy
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from benchmarks.needs import shared
from cornerwise.runner.in_process import simulate, warm_up
from cornerwise.runner.result import RunResult
from cornerwise.runner.workers import run_in_parallel
from cornerwise_core.config.params import Settings
from cornerwise_core.spatial.trace import Trace
from cornerwise_sim import crowd
from cornerwise_sim.people_trace import SUFFIX, PeopleTrace
from cornerwise_sim.scenarios.loader import load_scenarios
from cornerwise_sim.scenarios.scenario import Scenario
from cornerwise_sim.scenarios.world import World
from cornerwise_sim.sensors.laser import cast

Verdict = dict[str, Any]  # the referee's, with `name`, `simulated`, `spent` and `at_sight`
Case = tuple[Scenario, dict[str, Any]]  # as we read it, and as the referee does
Judged = dict[tuple[str, str, str], Verdict]
Item = TypeVar("Item")
Result = TypeVar("Result")

JUDGED: Judged = {}  # by suite, scenario and settings, so that a run that two tables need is run once

_LASER_HEIGHT = 0.3  # m


@functools.cache
def referee() -> dict[str, Any]:
    return runpy.run_path(str(shared("referee.py")))


@functools.cache
def cases(suite: str, first: int | None = None) -> list[Case]:
    file = shared(f"suites/{suite}.yaml")
    return list(zip(load_scenarios(file, first=first), referee()["load_suite"](file), strict=False))


def run_suite(suite: str, settings: Settings, first: int | None = None) -> list[Verdict]:
    """In process, on every core."""
    label = repr((settings.preset, sorted(settings.overrides.items())))
    wanted = {(suite, case[0].name, label): case for case in cases(suite, first)}
    new = [key for key in wanted if key not in JUDGED]
    warm_up(settings)
    JUDGED.update(zip(new, on_every_core(lambda key: trial(wanted[key], settings), new), strict=True))
    return [JUDGED[key] for key in wanted]


def trial(case: Case, settings: Settings, drive: Callable[[Scenario, Settings], RunResult] = simulate) -> Verdict:
    scenario = case[0]
    began = time.process_time()
    run = drive(scenario, settings)
    trace = run.trace
    spent = time.process_time() - began
    at_sight = _speed_at_first_sight(scenario, run) if len(scenario.people) == 1 else np.nan
    ours = {"name": scenario.name, "simulated": trace.duration, "spent": spent, "at_sight": at_sight}
    return judge(case, trace, run.people) | ours


def judge(case: Case, trace: Trace, people: PeopleTrace | None = None) -> Verdict:
    scenario, document = case
    with tempfile.TemporaryDirectory() as folder:
        trace.save(file := Path(folder, "trace.csv"))
        if people and scenario.anyone_reacts:
            people.save(file.with_suffix(SUFFIX))
        return referee()["judge"](document, scenario.file.parent, file)


def on_every_core(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    results = dict(run_in_parallel((functools.partial(work, item) for item in items), os.cpu_count() or 1))
    return [results[index] for index in sorted(results)]


def _speed_at_first_sight(scenario: Scenario, run: RunResult) -> float:
    """When a beam of the scenario's laser could first have met anyone, whatever sensors the robot used."""
    world = World(scenario)
    device = scenario.laser
    fov = np.radians(scenario.laser.fov_deg)
    (person,) = scenario.people
    places = run.people.positions(run.trace.times, 1)[:, 0]
    for (_, x, y, yaw, speed, _), place in zip(run.trace.rows, places, strict=True):
        people = [*place, person.radius, crowd.HEIGHT, 0.0]
        beams = x, y, yaw - fov / 2, fov / (device.beams - 1), device.beams, device.range, _LASER_HEIGHT, world.segments
        if (cast(*beams, np.vstack([world.discs, people])) < cast(*beams, world.discs)).any():
            return abs(speed)
    return np.nan
