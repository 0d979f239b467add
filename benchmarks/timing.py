"""Timing on a shared machine, where only CPU time means much."""

import time
from collections.abc import Callable, Sequence

import numpy as np

from benchmarks.table import percentiles
from cornerwise_core.geometry import Floats

_WARM_UP_CALLS = 5  # calls
_TURNS = 10


def milliseconds(work: Callable[[], object]) -> float:
    began = time.thread_time()
    work()
    return 1e3 * (time.thread_time() - began)


def in_turns(*methods: Sequence[Callable[[], object]]) -> list[Floats]:
    """The time of each method's steps, but for the first few. They take turns, because the machine's speed drifts."""
    spent: list[list[float]] = [[] for _ in methods]
    for turn in range(_TURNS):
        for steps, times in zip(methods, spent, strict=True):
            times += map(milliseconds, steps[turn * len(steps) // _TURNS : (turn + 1) * len(steps) // _TURNS])
    return [np.array(times[_WARM_UP_CALLS:]) for times in spent]


def median_and_tail(spent: Floats) -> str:
    return percentiles(spent, [50, 99], "ms", 1)
