"""Manners, in the arena: a simulator that is not ours, with people who react and an imperfect robot."""

import functools
import importlib
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

from benchmarks.needs import module, shared
from benchmarks.scores import contacts, successes, values
from benchmarks.table import Table, median, rate
from benchmarks.trials import Verdict, on_every_core, referee, run_suite
from cornerwise.runner.in_process import warm_up
from cornerwise_core.config.params import Settings

_COLUMNS = ["Success", "Contacts", "Polite", "Ratio", "Fidget", "RMS jerk", "Lapses"]
_OTHER_MODEL_RUNS = {"encounters": 26, "traffic": 10}  # enough for each kind of run, with each kind of robot


def encounters(first: int | None) -> Table:
    return _arena_table("encounters", "everyday encounters", first)


def traffic(first: int | None) -> Table:
    return _arena_table("traffic", "trips along a busy corridor", first)


def unyielding(first: int | None) -> Table:
    """It repeats no run if `corners`, `crowds` and `buildings` were measured in the same command."""
    suites = ("corners", "pedestrians", "buildings")
    rows = [[f"`{suite}`", *_cells(run_suite(suite, Settings(), first))] for suite in suites]
    return Table(["Suite", *_COLUMNS], rows)


def _arena_table(suite: str, name: str, first: int | None) -> Table:
    usual = _in_arena(suite, "HL", first)
    other = _in_arena(suite, "HRVO", first or _OTHER_MODEL_RUNS[suite])
    polite = f"{sum(map(_is_polite, usual))} of {len(usual)}"
    return Table(
        ["People's model", *_COLUMNS],
        [["Human-like", *_cells(usual)], ["HRVO", *_cells(other)]],
        headline=f"{polite} {name} with no lapse, for a TurtleBot2 and carts among simulated people who react",
    )


def _in_arena(suite: str, model: str, first: int | None) -> list[Verdict]:
    module("navground.core")
    file = shared(f"suites/arena/{suite}.yaml")
    sys.path.append(str(shared("arena.py").parent))  # it imports the referee from beside itself
    arena = importlib.import_module("arena")
    warm_up(Settings())

    def trial(scenario: dict[str, Any]) -> Verdict:
        with tempfile.TemporaryDirectory() as folder:
            arena.run(scenario, Path(folder), functools.partial(arena.Product, overrides={}), model, sweep=True)
            return referee()["judge"](scenario, file.parent, Path(folder, f"{scenario['name']}.csv"))

    return on_every_core(trial, referee()["load_suite"](file)[:first])


def _is_polite(verdict: Verdict) -> bool:
    return verdict["outcome"] == "success" and not verdict["lapses"]


def _cells(verdicts: list[Verdict]) -> list[object]:
    lapses = Counter(lapse for verdict in verdicts for lapse in verdict.get("lapses", []))
    return [
        rate(successes(verdicts)),
        contacts(verdicts),
        rate(list(map(_is_polite, verdicts))),
        median(values(verdicts, "time_ratio")),
        median(values(verdicts, "fidget"), "degrees", 0),
        median(values(verdicts, "rms_jerk"), "m/s³"),
        ", ".join(f"{lapse} {count}" for lapse, count in lapses.most_common()) or "none",
    ]
