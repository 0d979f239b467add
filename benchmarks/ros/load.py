"""What the nodes cost, and how promptly they answer, over ROS."""

import os
import time
from pathlib import Path

import numpy as np

from benchmarks.ros.patrol import patrol
from benchmarks.table import Table, percentiles


def graph(first: int | None) -> Table:
    duration = 30 if first else 150
    with patrol(duration) as robot:
        accepted, moving = robot.start()
        robot.watch_pipeline()
        before = robot.cpu_seconds()
        began = time.time()
        stolen = _stolen()
        for _ in robot.drive(duration):
            pass
        shares = {name: 100 * (now - before[name]) / (time.time() - began) for name, now in robot.cpu_seconds().items()}
        stolen = (_stolen() - stolen) / (time.time() - began)
        own, shared = (robot.megabytes(f"{kind}_Clean", f"{kind}_Dirty").values() for kind in ("Private", "Shared"))
        memory = (sum(own) + max(shared)) / 1000, (sum(own) + sum(shared)) / 1000
    sent = {topic: np.array(rows) for topic, rows in robot.sent.items()}
    gaps = np.concatenate([np.diff(each) for each in _during_goals(sent["cmd_vel"][:, 1], robot.goals)])
    rows = [
        ("Control rate", f"{1 / gaps.mean():.1f} Hz", "20 Hz"),
        ("Between commands: median, 99th percentile, worst", percentiles(1e3 * gaps, [50, 99, 100], "ms", 0), ""),
        (
            "Scan to `cmd_vel`: median, 99th percentile",
            percentiles(1e3 * _latencies(sent, robot.goals), [50, 99], "ms", 0),
            "80 ms",
        ),
        ("CPU, of one core", f"{sum(shares.values()):.0f} %", "70 %"),
        (
            "Memory: with shared libraries counted once, and for each node",
            "{:.2f}, {:.2f} GB".format(*memory),
            "1.2 GB",
        ),
        ("From a warm start: to an accepted goal, and to motion", f"{accepted:.1f}, {moving:.1f} s", "10 s"),
    ]
    note = f"CPU by node: {', '.join(f'`{name}` {share:.0f} %' for name, share in shares.items())}."
    ticks = percentiles(1e3 * np.diff(sent["/clock"][:, 1]), [50, 99, 100], "ms", 0)
    note += f" For comparison, the simulator's own ticks were {ticks} apart,"
    note += f" and the host withheld {100 * stolen:.0f} % of the CPU."
    return Table(["Measure", "Result", "Target"], rows, note)


def _stolen():
    """Seconds for which a virtual machine's host has kept each core waiting."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK") / os.cpu_count()


def _during_goals(times, goals):
    """A second is left out at each end, where there is no path yet, or no longer."""
    return [times[(began + 1 < times) & (times < ended - 1)] for _, began, ended in goals]


def _latencies(sent, goals):
    """From a scan's publication to that of the first command that must have used it, its tracks and its spots.

    A control cycle reads its inputs after the clock's tick that it is stamped with, so this is an upper bound.
    """
    published = {topic: dict(rows.tolist()) for topic, rows in sent.items()}
    commands = sent["cmd_vel"][np.isin(sent["cmd_vel"][:, 0], sent["/clock"][:, 0])]
    started = np.array([published["/clock"][stamp] for stamp in commands[:, 0]])
    scans = sent["scan"]
    found = []
    for stamp, at in scans[np.isin(scans[:, 1], np.concatenate(_during_goals(scans[:, 1], goals)))]:
        # If a scan was skipped, the next one's products stand in for its own.
        ready = max(sent[topic][np.searchsorted(sent[topic][:, 0], stamp), 1] for topic in ("tracks", "blind_spots"))
        found.append(commands[np.searchsorted(started, ready), 1] - at)
    return np.array(found)
