import gc
import multiprocessing
import os
import signal
import time
import weakref
from functools import partial

import pytest

from cornerwise.runner import workers
from cornerwise.runner.workers import run_in_parallel
from cornerwise_core.errors import InputError


def test_every_job_is_done_once_and_no_more_run_at_once_than_asked():
    results = {}
    for index, result in run_in_parallel([partial(bytes, 100_000 * n) for n in range(7)], 3):  # more than a pipe holds
        assert len(multiprocessing.active_children()) <= 2
        results[index] = len(result)
    assert results == {n: 100_000 * n for n in range(7)}


@pytest.mark.parametrize("is_deaf", [False, True])
def test_an_error_ends_the_other_jobs_in_good_order_or_else_by_force(tmp_path, monkeypatch, is_deaf):
    monkeypatch.setattr(workers, "_KILL_TIMEOUT", 0.1 if is_deaf else 60)
    begun = tmp_path / "begun"
    tidied = tmp_path / "tidied"

    def endless():
        if is_deaf:
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
        try:
            begun.touch()
            while True:
                time.sleep(0.01)
        finally:
            tidied.touch()

    def failing():
        while not begun.exists():
            time.sleep(0.01)
        raise InputError("no such map")

    with pytest.raises(InputError, match="no such map") as caught:
        list(run_in_parallel([endless, failing], 2))
    assert "in failing" in str(caught.value.__cause__)
    assert not multiprocessing.active_children()
    assert tidied.exists() != is_deaf


def test_a_worker_leaves_its_parents_garbage_alone():
    """Destroying an inherited DDS participant crashes, because its threads stayed behind."""

    class Cycle:
        def __init__(self):
            self.me = self

    def collected_by():
        gc.collect()
        return collectors

    collectors = []
    gc.collect()  # so that no collection is due before the fork
    weakref.finalize(Cycle(), lambda: collectors.append(os.getpid()))
    assert list(run_in_parallel([collected_by], 1)) == [(0, [])]
