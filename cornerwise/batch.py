"""Runs scenarios, and writes their traces and the report."""

import importlib.util
import multiprocessing
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.pool import IMapIterator
from multiprocessing.process import BaseProcess
from pathlib import Path

from tqdm import tqdm

from cornerwise.in_process import simulate, warm_up
from cornerwise.orphans import end_with_parent
from cornerwise.report.page import write_report
from cornerwise.run import Run
from cornerwise.settings import for_scenario
from cornerwise.tasks import prepare_task
from cornerwise_core.errors import GraphError, InputError
from cornerwise_core.files import check_writable
from cornerwise_core.params import Settings
from cornerwise_sim.scenario import Scenario
from cornerwise_sim.simulation import Simulation


def run_batch(scenarios: Sequence[Scenario], settings: Settings, out: Path, *, ros: bool, jobs: int) -> None:
    """Everything that can be refused is refused before the first run. A lone scenario is recorded for replay."""
    if ros and not all(map(importlib.util.find_spec, ("rclpy", "nav2_msgs", "tf2_msgs", "bond"))):
        raise InputError("this needs rclpy, nav2_msgs, tf2_msgs and bond; source ROS 2 Jazzy with Nav2, or use ./run")
    for scenario in scenarios:
        if scenario.task:
            prepare_task(scenario, settings)
        Simulation(scenario, for_scenario(settings, scenario))
    check_writable(out / "report.html")
    slow = threading.Timer(5.0, print, ["Compiling the kernels, once (two or three minutes) ..."], {"file": sys.stderr})
    slow.start()
    try:
        warm_up(settings)
    finally:
        slow.cancel()
        slow.join()  # a fork must find no other thread

    runs: dict[int, Run] = {}
    try:
        for index, run in _run_all(scenarios, settings, ros, jobs):
            runs[index] = run
            run.trace.save(out / f"{scenarios[index].name}.csv")
            why = f": {run.note}" if run.note else ""
            tqdm.write(f"{scenarios[index].name}: {run.outcome.value} after {run.trace.duration:.1f} s{why}")
    finally:  # an interrupted suite keeps what it has done
        if runs:
            write_report(out / "report.html", [(scenarios[i], runs[i]) for i in sorted(runs)], settings, ros=ros)
            print(f"Report: {(out / 'report.html').resolve().as_uri()}")


def _run_all(scenarios: Sequence[Scenario], settings: Settings, ros: bool, jobs: int) -> Iterator[tuple[int, Run]]:
    if len(scenarios) == 1:
        with tqdm(total=0, bar_format="Driving {bar} {n:.1f} of {total:.1f} m", leave=False, disable=None) as bar:

            def show(remaining: float) -> None:
                bar.total = max(bar.total, remaining, 0.1)
                bar.update(max(bar.total - remaining - bar.n, 0) if remaining else 0)

            run = _runner(ros)(scenarios[0], settings, record=True, progress=show)
        yield 0, run
        return
    # Forked workers inherit the maps and the warm kernels.
    others, work = set(multiprocessing.active_children()), (scenarios, settings, ros)
    with multiprocessing.get_context("fork").Pool(min(jobs, len(scenarios)), _adopt, work) as pool:
        workers = set(multiprocessing.active_children()) - others
        results = pool.imap_unordered(_run_one, range(len(scenarios)))
        for _ in tqdm(scenarios, unit="run", leave=False, disable=None):
            yield _next_run(results, workers)


def _next_run(results: "IMapIterator[tuple[int, Run]]", workers: set[BaseProcess]) -> tuple[int, Run]:
    """A pool waits for ever for the work of a process that has been killed."""
    while True:
        try:
            return results.next(timeout=1.0)
        except multiprocessing.TimeoutError:
            if codes := [worker.exitcode for worker in workers if not worker.is_alive()]:
                raise GraphError(f"a worker died with code {codes[0]}; if memory ran out, lower --jobs") from None


def _runner(ros: bool) -> Callable[..., Run]:
    if ros:
        from cornerwise.over_ros.trial import simulate_over_ros

        return simulate_over_ros
    return simulate


_work: tuple[Sequence[Scenario], Settings, bool]


def _adopt(scenarios: Sequence[Scenario], settings: Settings, ros: bool) -> None:
    global _work
    _work = scenarios, settings, ros
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends its workers ...
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # ... and they end their nodes on the way out
    # A signal that comes just before a wait on the pool's lock is not handled until another one ends the wait.
    signal.signal(signal.SIGALRM, lambda *_: None)
    signal.setitimer(signal.ITIMER_REAL, 1.0, 1.0)
    end_with_parent()


def _run_one(index: int) -> tuple[int, Run]:
    scenarios, settings, ros = _work
    return index, _runner(ros)(scenarios[index], settings)
