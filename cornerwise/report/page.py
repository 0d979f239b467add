"""The report: one HTML file that needs no network."""

import statistics
from collections.abc import Sequence
from pathlib import Path

import jinja2

from cornerwise.report.drawing import polyline
from cornerwise.report.view import view
from cornerwise.run import Run
from cornerwise.settings import for_scenario
from cornerwise_core.files import write_whole
from cornerwise_core.params import Settings
from cornerwise_core.robot import RobotParams
from cornerwise_sim.scenario import Scenario
from cornerwise_sim.simulation import Outcome


def write_report(file: Path, runs: Sequence[tuple[Scenario, Run]], settings: Settings, *, ros: bool) -> None:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["polyline"] = polyline
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    views = [view(scenario, run, for_scenario(settings, scenario)[RobotParams]) for scenario, run in runs]
    arrived = [each for each in views if each["run"].outcome is Outcome.ARRIVED]
    ratios = [each["ratio"] for each in arrived if each["ratio"]]
    page = templates.get_template("report.html").render(
        title=runs[0][0].file.name,
        views=views,
        arrived=len(arrived),
        median_ratio=statistics.median(ratios) if ratios else None,
        settings=settings,
        ros=ros,
    )
    write_whole(file, page)
