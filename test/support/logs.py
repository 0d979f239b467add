"""Reads the nodes' logs, and puts them beside a failing test, also when a fixture keeps the nodes running."""

import contextlib
import re

NAMING_KERNELS = {"NUMBA_DEBUG_CACHE": "1", "PYTHONUNBUFFERED": "1"}  # Numba then logs each that it loads or compiles
_running = []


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
    """Those that a node got after configuring. With an empty cache, each would have stalled it for seconds."""
    late = []
    for name in processes.running:
        _, configured, afterwards = processes.log(name).rpartition(": configured\n")
        if configured:
            late += [f"{name}: {kernel}" for kernel in re.findall(r"\[cache\] data .*/([\w.]+)", afterwards)]
    return late


def _text(processes):
    text = "".join(f"--- {name}\n{processes.log(name)}\n" for name in processes.running)
    return re.sub(r"\[cache\] .*\n", "", text)
