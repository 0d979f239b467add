"""Runs scenarios, and writes their traces and the report."""

import importlib.util
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from tqdm import tqdm

from cornerwise.report.page import write_report
from cornerwise.runner.in_process import simulate, stack_for, warm_up
from cornerwise.runner.result import RunResult
from cornerwise.runner.workers import run_in_parallel
from cornerwise.settings import for_scenario
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import InputError
from cornerwise_core.io.files import check_writable
from cornerwise_sim import people_trace
from cornerwise_sim.params import SimParams
from cornerwise_sim.scenarios.loader import folded
from cornerwise_sim.scenarios.scenario import Scenario
from cornerwise_sim.simulation import Simulation

_COMPILE_NOTICE_DELAY = 5.0  # s; a longer warm-up means that the kernels are being compiled
_MIN_BAR_LENGTH = 0.1  # m

tqdm.monitor_interval = 0  # a fork must find no other thread


def run_batch(scenarios: Sequence[Scenario], settings: Settings, out: Path, *, ros: bool, jobs: int) -> None:
    """All input is checked before the first run. A single scenario is recorded for replay in the report."""
    if ros and not all(map(importlib.util.find_spec, ("rclpy", "nav2_msgs", "tf2_msgs", "bond"))):
        raise InputError("this needs rclpy, nav2_msgs, tf2_msgs and bond; source ROS 2 Jazzy with Nav2, or use ./run")
    if not settings[SimParams].publish_localisation:
        raise InputError("sim.publish_localisation is false, but this command starts no localiser; use sim.launch.py")
    for scenario in scenarios:
        if scenario.task or scenario.keep_out or scenario.speed_zones:
            stack_for(scenario, for_scenario(settings, scenario))
        Simulation(scenario, for_scenario(settings, scenario))
    _check_file_names(scenarios)
    check_writable(out / "report.html")
    notice = threading.Timer(
        _COMPILE_NOTICE_DELAY, print, ["Compiling the kernels, once (two or three minutes) ..."], {"file": sys.stderr}
    )
    notice.start()
    try:
        warm_up(settings)
    finally:
        notice.cancel()
        notice.join()

    runs: dict[int, RunResult] = {}
    try:
        for index, run in _run_all(scenarios, settings, ros, jobs):
            runs[index] = run
            run.trace.save(out / f"{scenarios[index].name}.csv")
            if scenarios[index].anyone_reacts:  # the others' places follow from the scenario
                run.people.save(out / f"{scenarios[index].name}{people_trace.SUFFIX}")
            why = f": {run.note}" if run.note else ""
            tqdm.write(f"{scenarios[index].name}: {run.outcome.value} after {run.trace.duration:.1f} s{why}")
    finally:  # an interrupted suite keeps what it has done
        if runs:
            write_report(out / "report.html", [(scenarios[i], runs[i]) for i in sorted(runs)], settings, ros=ros)
            print(f"Report: {(out / 'report.html').resolve().as_uri()}")


def _check_file_names(scenarios: Sequence[Scenario]) -> None:
    traces = {folded(f"{scenario.name}.csv") for scenario in scenarios}
    for scenario in scenarios:
        if scenario.anyone_reacts and folded(file := scenario.name + people_trace.SUFFIX) in traces:
            raise InputError(f"{scenario.where}: {file} would also be another scenario's trace; rename one of them")


def _run_all(
    scenarios: Sequence[Scenario], settings: Settings, ros: bool, jobs: int
) -> Iterator[tuple[int, RunResult]]:
    if len(scenarios) == 1:
        with tqdm(total=0, bar_format="Driving {bar} {n:.1f} of {total:.1f} m", leave=False, disable=None) as bar:

            def show(remaining: float) -> None:
                bar.total = max(bar.total, remaining, _MIN_BAR_LENGTH)
                bar.update(max(bar.total - remaining - bar.n, 0) if remaining else 0)

            run = _runner(ros)(scenarios[0], settings, record=True, progress=show)
        yield 0, run
        return
    work = [partial(_runner(ros), scenario, settings) for scenario in scenarios]
    yield from tqdm(run_in_parallel(work, jobs), total=len(work), unit="run", leave=False, disable=None)


def _runner(ros: bool) -> Callable[..., RunResult]:
    if ros:
        from cornerwise.runner.ros.trial import simulate_over_ros

        return simulate_over_ros
    return simulate
