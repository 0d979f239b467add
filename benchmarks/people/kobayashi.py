"""Kobayashi's cases, beside the figures of the thesis."""

from benchmarks.needs import ROOT
from benchmarks.people.navigation import ABLATION_RUNS
from benchmarks.scores import successes, values
from benchmarks.table import Table, median, rate
from benchmarks.trials import on_every_core, run_suite
from benchmarks.variants import label, settings_of
from cornerwise.runner.in_process import simulate
from cornerwise_sim.scenarios.loader import load_scenarios
from cornerwise_sim.scenarios.scenario import Scenario
from cornerwise_sim.simulation import Outcome


def corners(first: int | None) -> Table:
    cases = load_scenarios(ROOT / "worlds/kobayashi_corners.yaml", first=first)
    thesis = {
        "Thesis, no layer": 4 * ["contact"],
        "Thesis, laser": ["arrives", "arrives", "25.3 s", "23.8 s"],
        "Thesis, RGB-D and the speed term": ["", "", "18.3 s", "20.5 s"],
    }
    variants = "plain", "paper", "paper sensors=both blind_spots.use_laser=false", "default", "default sensors=depth"
    rows = [[name, *cells[:first]] for name, cells in thesis.items()]
    rows += [[label(variant), *_outcomes(cases, variant)] for variant in variants]
    return Table(["Method", *"ABCD"[:first]], rows)


def crowds(first: int | None) -> Table:
    cases = load_scenarios(ROOT / "worlds/kobayashi_crowds.yaml")

    def ours(preset: str) -> list[str]:
        variant = f"{preset} sim.true_tracks=true"
        suites = [
            run_suite(suite, settings_of(variant), first or ABLATION_RUNS) for suite in ("crowd_slow", "crowd_fast")
        ]
        figures = [f"{rate(successes(each))}, {median(values(each, 'time'), 's', 1)}" for each in suites]
        return [f"`{preset}`", *_outcomes(cases, variant), *figures]

    rows = [
        ["Thesis, DWA", "19.3 s", "contact", "32 %, 42.6 s", "4 %, 23.4 s"],
        ours("plain"),
        ["Thesis, DWV", "13.7 s", "16.7 s", "85 %, 20.9 s", "70 %, 22.1 s"],
        ours("paper"),
    ]
    return Table(["Method", "S1", "S2", "S3, `crowd_slow`", "S4, `crowd_fast`"], rows)


def _outcomes(cases: list[Scenario], variant: str) -> list[str]:
    def outcome(case: Scenario) -> str:
        run = simulate(case, settings_of(variant))
        words = {Outcome.ARRIVED: f"{run.trace.duration:.1f} s", Outcome.OUT_OF_TIME: "out of time"}
        return words.get(run.outcome, "contact")

    return on_every_core(outcome, cases)
