"""The same scenarios in process and over ROS, where each node has its own process and time is real."""

import sys
from collections.abc import Mapping

from benchmarks.scores import COLUMNS, scores
from benchmarks.table import Table
from benchmarks.trials import Case, Verdict, cases, run_suite, trial
from cornerwise.runner.ros.trial import simulate_over_ros
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import GraphError


def people(first: int | None) -> Table:
    return _both_ways({"corners": 10, "crowd_fast": 10}, first)


def buildings(first: int | None) -> Table:
    return _both_ways({"buildings": 8}, first)


def _both_ways(samples: Mapping[str, int], first: int | None) -> Table:
    # These fork, so they come before DDS has started any thread.
    in_process = {suite: run_suite(suite, Settings(), first or sample) for suite, sample in samples.items()}
    rows = []
    for suite, sample in samples.items():
        over_ros = [_over_ros(case) for case in cases(suite, first or sample)]
        rows += [
            [f"`{suite}`", "in process", *scores(in_process[suite])],
            [f"`{suite}`", "over ROS", *scores(over_ros)],
        ]
    return Table(["Suite", "Run", *COLUMNS], rows)


def _over_ros(case: Case) -> Verdict:
    """A graph that breaks down has failed the run."""
    try:
        verdict = trial(case, Settings(), simulate_over_ros)
    except GraphError as error:
        verdict = {"outcome": f"the graph failed: {error}"}
    print(f"  {case[0].name}: {verdict['outcome']}", file=sys.stderr)
    return verdict
