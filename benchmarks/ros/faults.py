"""How soon the robot is told to stop after each kind of fault."""

import contextlib
import io
import random
import signal
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.table import Table, percentiles
from support.rig import rig as make_rig

_SERVERS = ("controller_server", "planner_server", "navigator")
_STOP_TARGET = 0.3  # s, beyond the period of the input


def faults(first: int | None) -> Table:
    rows = []
    phases = random.Random(0)
    # The rig prints the nodes' logs, which are full of these faults.
    with (
        tempfile.TemporaryDirectory() as scratch,
        contextlib.redirect_stdout(io.StringIO()),
        make_rig(Path(scratch), timing={}) as rig,
    ):
        rig.mend()
        for name, period, cause, repeats in _faults(rig):
            delays = []
            for _ in range(first or repeats):
                handle = rig.set_off()
                rig.client.spin(phases.uniform(0, 0.1))
                began = cause()
                delays.append(rig.first_stop() - began)
                handle.cancel_goal_async()
                rig.mend()
            rows.append(
                (name, len(delays), percentiles(np.array(delays), [50, 100], "s"), f"{_STOP_TARGET + period:.2f} s")
            )
    return Table(["Fault", "Trials", "Until a zero velocity: median, worst", "Target"], rows)


def _faults(rig):
    """Each cause gives the time that it counts from. For a topic, that is its last message."""

    def cut(topic):
        rig.cut(topic)
        return rig.passed_at[topic]

    def now(action, *arguments):
        action(*arguments)
        return time.monotonic()

    for topic, period in (("scan", 0.1), ("odom", 0.05), ("tf", 0.05), ("/clock", 0.05)):
        yield f"`{topic}` stops", period, lambda topic=topic: cut(topic), 10
    yield "The control loop throws", 0.1, lambda: now(rig.bug.touch), 3
    for name in _SERVERS:
        yield f"`{name}` freezes", 0.1, lambda name=name: now(rig.signal, name, signal.SIGSTOP), 10
    for name in _SERVERS:
        yield f"`{name}` is killed", 0.1, lambda name=name: now(rig.signal, name, signal.SIGKILL), 2
