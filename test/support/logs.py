"""Puts the nodes' logs beside a failing test, also when a fixture keeps the nodes running after it."""

import contextlib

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


def _text(processes):
    return "".join(f"--- {name}\n{processes.log(name)}\n" for name in processes.running)
