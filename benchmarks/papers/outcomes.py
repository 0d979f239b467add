"""Single runs, as cells of a table."""

from collections.abc import Sequence

from benchmarks.trials import on_every_core
from benchmarks.variants import settings_of
from cornerwise.runner.in_process import simulate
from cornerwise_sim.scenarios.scenario import Scenario
from cornerwise_sim.simulation import Outcome


def outcomes(cases: Sequence[Scenario], variant: str) -> list[str]:
    """For each case, the time to arrive, or why it did not."""

    def outcome(case: Scenario) -> str:
        run = simulate(case, settings_of(variant))
        words = {Outcome.ARRIVED: f"{run.trace.duration:.1f} s", Outcome.OUT_OF_TIME: "out of time"}
        return words.get(run.outcome, "contact")

    return on_every_core(outcome, cases)
