"""Runs a suite in process, has the referee judge it, and prints one line of figures.

    .venv/bin/python benchmarks/suites.py buildings [--first N] [--preset NAME] [--set NAME=VALUE ...]

Needs the suites and the referee in ../shared.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import argparse
import functools
import json
import multiprocessing
import runpy
import tempfile
import time
from pathlib import Path

import numpy as np

from cornerwise.in_process import simulate, warm_up
from cornerwise.report.view import people_along
from cornerwise.settings import resolve
from cornerwise_sim.laser import cast
from cornerwise_sim.scenario_file import load_scenarios
from cornerwise_sim.world import World

SHARED = Path(__file__).resolve().parents[2] / "shared"


@functools.cache
def referee():
    return runpy.run_path(str(SHARED / "referee.py"))


def speed_at_first_sight(scenario, trace):
    """When a beam of the scenario's laser could first have met anyone, whatever sensors the robot used."""
    world, device, fov = World(scenario), scenario.laser, np.radians(scenario.laser.fov_deg)
    for (_, x, y, yaw, speed, _), people in zip(trace.rows, people_along(scenario, trace), strict=True):
        beams = x, y, yaw - fov / 2, fov / (device.beams - 1), device.beams, device.range, 0.3, world.segments
        if (cast(*beams, np.vstack([world.discs, people])) < cast(*beams, world.discs)).any():
            return abs(speed)
    return np.nan


def trial(settings, scenario, document):
    began = time.process_time()
    run = simulate(scenario, settings)
    spent = time.process_time() - began
    with tempfile.TemporaryDirectory() as folder:
        run.trace.save(trace := Path(folder, "trace.csv"))
        verdict = referee()["judge"](document, scenario.file.parent, trace)
    verdict["at_sight"] = speed_at_first_sight(scenario, run.trace) if len(scenario.people) == 1 else np.nan
    return {**verdict, "simulated": run.trace.duration, "spent": spent}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("suite")
    parser.add_argument("--first", type=int)
    parser.add_argument("--preset")
    parser.add_argument("--set", action="append", default=[])
    options = parser.parse_args()
    file, settings = SHARED / f"suites/{options.suite}.yaml", resolve(options.preset, None, options.set)
    cases = list(zip(load_scenarios(file, first=options.first), referee()["load_suite"](file), strict=False))
    warm_up(settings)
    with multiprocessing.get_context("fork").Pool() as pool:
        results = pool.starmap(functools.partial(trial, settings), cases, 1)
    for (scenario, _), result in zip(cases, results, strict=True):
        if result["outcome"] != "success":
            print(f"{scenario.name}: {result['outcome']}")
    speed = sum(result["simulated"] for result in results) / sum(result["spent"] for result in results)
    summary = {**referee()["summarise"](results), "times_real_time": round(speed, 1)}
    if gaps := [result["person_gap"] for result in results if np.isfinite(result.get("person_gap", np.inf))]:
        summary["least_person_gap"] = round(min(gaps), 3)
    if speeds := [result["at_sight"] for result in results if np.isfinite(result["at_sight"])]:
        summary["speed_at_first_sight"] = round(float(np.median(speeds)), 3)
    print(json.dumps(summary))


if __name__ == "__main__":
    main()
