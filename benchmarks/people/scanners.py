"""The whole stack with a real scanner's faults, against the ideal laser."""

from benchmarks.scores import COLUMNS, scores
from benchmarks.table import Table
from benchmarks.trials import run_suite
from benchmarks.variants import settings_of

SUITES = {"`corners`": ("corners", ""), "`pedestrians`, with legs": ("pedestrians", "sim.legs=true")}
LASERS = {
    "the scenario's ideal one": "",
    "RPLIDAR A1": "sim.scanner=rplidar_a1",
    "RPLIDAR A1, last beam first": "sim.scanner=rplidar_a1 sim.reversed_sweep=true",
}


def scanners(first: int | None) -> Table:
    rows = [
        [title, name, *scores(run_suite(suite, settings_of(f"default {people} {laser}"), first))]
        for title, (suite, people) in SUITES.items()
        for name, laser in LASERS.items()
    ]
    return Table(["Suite", "Laser", *COLUMNS], rows)
