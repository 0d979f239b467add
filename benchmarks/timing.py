"""Timing on a shared machine, where only CPU time means much."""

import time
from collections.abc import Callable, Iterable

import numpy as np

from benchmarks.table import percentiles
from cornerwise_core.geometry import Floats

_WARMING = 5  # calls


def milliseconds(work: Callable[[], object]) -> float:
    began = time.thread_time()
    work()
    return 1e3 * (time.thread_time() - began)


def each_in_milliseconds(steps: Iterable[Callable[[], object]]) -> Floats:
    """Leaves out the first few."""
    return np.array([milliseconds(step) for step in steps][_WARMING:])


def median_and_tail(spent: Floats) -> str:
    return percentiles(spent, [50, 99], "ms", 1)
