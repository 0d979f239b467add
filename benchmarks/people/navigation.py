"""The whole stack on the suites, in process."""

import numpy as np

from benchmarks.scores import COLUMNS, count, scores, times_real_time, values
from benchmarks.table import Table, median, percentiles
from benchmarks.trials import referee, run_suite
from benchmarks.variants import label, settings_of
from cornerwise_core.config.params import Settings

ABLATION_RUNS = 50  # runs for a variant that is there only to be compared with


def buildings(first: int | None) -> Table:
    runs = {
        each: run_suite("buildings", settings_of(each), first)
        for each in ("default", "default blind_spots.enabled=false")
    }
    rows = [[label(each), *scores(verdicts), f"{times_real_time(verdicts):.0f}"] for each, verdicts in runs.items()]
    pairs = [pair for pair in zip(*runs.values(), strict=True) if all(each["outcome"] == "success" for each in pair)]
    with_layer, without = np.reshape([[each["time"] for each in pair] for pair in pairs], (-1, 2)).T
    note = (
        f"On the {len(pairs)} trips that both finish, the blind-spot layer adds "
        f"{100 * (with_layer.sum() / without.sum() - 1):.1f} % to the total time, "
        f"and {100 * (with_layer / without - 1).max(initial=0):.0f} % to the worst trip."
    )
    return Table(["Run", *COLUMNS, "Times real time"], rows, note)


def corners(first: int | None) -> Table:
    samples = {
        "plain": ABLATION_RUNS,
        "paper": ABLATION_RUNS,
        "default blind_spots.enabled=false": ABLATION_RUNS,
        "default": None,
        "default sensors=depth": None,
        "default blind_spots.strict=true": ABLATION_RUNS,
    }
    runs = {each: run_suite("corners", settings_of(each), first or sample) for each, sample in samples.items()}
    rows = [
        [
            label(each),
            *scores(verdicts),
            percentiles(values(verdicts, "person_gap"), [50, 0], "m"),
            median(values(verdicts, "at_sight"), "m/s"),
        ]
        for each, verdicts in runs.items()
    ]
    ours = count(runs["default"])
    plain = count(runs["plain"])
    return Table(
        ["Run", *COLUMNS, "Closest approach, median and least", "Speed as they come into view"],
        rows,
        headline=f"{ours} blind corners passed by a TurtleBot2, as someone walks out and does not stop; {plain} by DWA",
    )


def crowds(first: int | None) -> Table:
    slow, fast, recorded, barn = (
        run_suite(suite, Settings(), first) for suite in ("crowd_slow", "crowd_fast", "pedestrians", "barn")
    )
    runs = {
        "`crowd_slow`: 30 discs at up to 0.2 m/s": slow,
        "`crowd_fast`: 30 discs at up to 0.6 m/s": fast,
        "`pedestrians`: recorded ETH and UCY crowds": recorded,
        "The same with `sim.legs=true`": run_suite("pedestrians", settings_of("default sim.legs=true"), first),
        "`barn`: a Jackal at 2 m/s with no map": barn,
    }
    return Table(
        ["Suite, by laser alone", *COLUMNS],
        [[name, *scores(verdicts)] for name, verdicts in runs.items()],
        f"The BARN score is {referee()['summarise'](barn)['barn_score']:.3f}, of a possible 0.5.",
        f"{count(fast)} trips by a TurtleBot2 through 30 moving discs that never give way",
    )


def harsh(first: int | None) -> Table:
    simulators = {"usual": Settings(), "harsh": settings_of("default sim.harsh=true")}
    rows = [
        [f"`{suite}`", name, *scores(run_suite(suite, settings, first))]
        for suite in ("corners", "crowd_fast", "buildings")
        for name, settings in simulators.items()
    ]
    return Table(["Suite", "Simulator", *COLUMNS], rows)
