"""Reads the nodes' logs, and puts them beside a failing test, also when a fixture keeps the nodes running."""

import contextlib
import os
import re
from unittest import mock

_running = []


def naming_kernels():
    """A node that is started within this block logs each kernel that it loads or compiles."""
    return mock.patch.dict(os.environ, NUMBA_DEBUG_CACHE="1", PYTHONUNBUFFERED="1")


def so_far():
    return "".join(_text(processes) for processes in _running)


@contextlib.contextmanager
def shown_on_failure(processes):
    _running.append(processes)
    try:
        yield
    finally:
        _running.remove(processes)
        print(_text(processes))


def late_kernels(processes):
    """Those that a node got only after configuring. With an empty cache, each would have stalled it for seconds."""
    late = []
    for name in processes.running:
        before, _, afterwards = processes.log(name).partition(": configured\n")
        # A node that is started again loads the same ones again.
        late += [f"{name}: {kernel}" for kernel in sorted(_kernels(afterwards) - _kernels(before))]
    return late


def _kernels(log):
    return set(re.findall(r"\[cache\] data .*/(.+)\.nbc", log))


def _text(processes):
    text = "".join(f"--- {name}\n{processes.log(name)}\n" for name in processes.running)
    return re.sub(r"\[cache\] .*\n", "", text)
