"""The report of simulated runs."""

import statistics
from collections.abc import Sequence
from pathlib import Path

from cornerwise.report.templates import render
from cornerwise.report.view import view
from cornerwise.runner.result import RunResult
from cornerwise.settings import for_scenario
from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_sim.scenarios.scenario import Scenario
from cornerwise_sim.simulation import Outcome


def write_report(file: Path, runs: Sequence[tuple[Scenario, RunResult]], settings: Settings, *, ros: bool) -> None:
    views = [view(scenario, run, for_scenario(settings, scenario)[RobotParams]) for scenario, run in runs]
    arrived = [each for each in views if each["run"].outcome is Outcome.ARRIVED]
    ratios = [each["ratio"] for each in arrived if each["ratio"]]
    render(
        file,
        "report.html",
        title=runs[0][0].file.name,
        views=views,
        arrived=len(arrived),
        polite=sum(not each["lapses"] for each in arrived),
        median_ratio=statistics.median(ratios) if ratios else None,
        settings=settings,
        ros=ros,
    )
