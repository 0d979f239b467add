"""Kawano's hidden walker, with and without the risk term."""

from dataclasses import replace

import numpy as np

from benchmarks.needs import ROOT
from benchmarks.papers.outcomes import outcomes
from benchmarks.table import Table
from benchmarks.variants import label
from cornerwise_sim.scenarios.loader import load_scenarios
from cornerwise_sim.scenarios.scenario import Scenario

_DELAYS = (0.0, 0.5, 1.0, 1.5, 2.0)  # s by which the walker starts late
_VARIANTS = {
    "The gradient method, with the robot's own laser": "kawano tracker.enabled=false",
    "With the camera, but no risk term": "kawano gradient.gain=0",
    "With the camera and the risk term": "kawano",
}


def hidden_walker(first: int | None) -> Table:
    (scenario,) = load_scenarios(ROOT / "worlds/kawano.yaml")
    cases = [_delayed(scenario, delay) for delay in _DELAYS[:first]]
    rows = [[name, label(variant), *outcomes(cases, variant)] for name, variant in _VARIANTS.items()]
    return Table(["Method", "Run", *(f"{delay:g} s late" for delay in _DELAYS[:first])], rows)


def _delayed(scenario: Scenario, delay: float) -> Scenario:
    (walker,) = scenario.people
    return replace(scenario, people=(replace(walker, path=walker.path + np.array([delay, 0, 0])),))
