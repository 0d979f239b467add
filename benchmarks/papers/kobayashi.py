"""Kobayashi's cases, beside the figures of the thesis."""

import numpy as np

from benchmarks.needs import ROOT, module
from benchmarks.papers.outcomes import outcomes
from benchmarks.people.navigation import ABLATION_RUNS
from benchmarks.scores import COLUMNS, scores, successes, values
from benchmarks.table import Table, rate
from benchmarks.trials import Verdict, run_suite
from benchmarks.variants import label, settings_of
from cornerwise_sim.scenarios.loader import load_scenarios

_NO_LAYER = "kobayashi_ch3 blind_spots.enabled=false"


def corners(first: int | None) -> Table:
    module("open3d")
    cases = load_scenarios(ROOT / "worlds/kobayashi_corners.yaml", first=first)
    methods = [
        ("1: no layer", _NO_LAYER, "contact in all"),
        ("2: laser", "kobayashi_ch3", "A and B arrive; C 25.3 s, D 23.8 s"),
        ("3: RGB-D", "kobayashi_ch3_rgbd critics.inverse_speed=0", "C 20.2 s, D 21.2 s"),
        ("4: RGB-D and the speed term", "kobayashi_ch3_rgbd", "C 18.3 s, D 20.5 s"),
        ("2, offset along the normal", "kobayashi_ch3 blind_spots.offset=normal", ""),
        ("4, offset by eq. 3.3", "kobayashi_ch3_rgbd blind_spots.offset=tangent", ""),
        ("Ours", "default", ""),
    ]
    rows = [[name, label(variant), *outcomes(cases, variant), thesis] for name, variant, thesis in methods]
    return Table(["Method", "Run", *"ABCD"[:first], "Thesis"], rows)


def other_corners(first: int | None) -> Table:
    rows = [
        [label(variant), *scores(run_suite("corners", settings_of(variant), first or ABLATION_RUNS))]
        for variant in (_NO_LAYER, "kobayashi_ch3")
    ]
    return Table(["Run", *COLUMNS], rows)


def crowds(first: int | None) -> Table:
    cases = load_scenarios(ROOT / "worlds/kobayashi_crowds.yaml")

    def ours(name: str, variant: str, runs: int | None = None) -> list[str]:
        told = f"{variant} sim.true_tracks=true"
        suites = [run_suite(suite, settings_of(told), first or runs) for suite in ("crowd_slow", "crowd_fast")]
        return [name, label(variant), *outcomes(cases, told), *map(_success_and_time, suites)]

    rows = [
        ["Thesis, DWA", "", "19.3 s", "contact", "32 %, 42.6 s", "4 %, 23.4 s"],
        ours("DWA", "plain", ABLATION_RUNS),
        ["Thesis, DWV", "", "13.7 s", "16.7 s", "85 %, 20.9 s", "70 %, 22.1 s"],
        ours("DWV", "kobayashi_ch4"),
        ours("DWV with no arms", "kobayashi_ch4 local_planner.generators=dwa"),
        ours("DWV with hands that push", "kobayashi_ch4 arms.push=2", ABLATION_RUNS),
    ]
    return Table(["Method", "Run", "S1", "S2", "S3, `crowd_slow`", "S4, `crowd_fast`"], rows)


def _success_and_time(verdicts: list[Verdict]) -> str:
    """The thesis gives the mean time."""
    times = values(verdicts, "time")
    return rate(successes(verdicts)) + (f", {np.mean(times):.1f} s" if times else "")
