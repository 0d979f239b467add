"""The tracker on real scans: walkers seen from moving robots, people who stand, and the time for a scan."""

import contextlib
import runpy
import shlex
import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.needs import ROOT, shared
from benchmarks.people.recordings import corrected, no_people, recorded, walking_legs
from benchmarks.table import NO_FIGURE, Table
from benchmarks.timing import in_turns, median_and_tail
from cornerwise_core.geometry import Floats, lengths
from cornerwise_core.sensors.scan import Scan
from people_tracker import Tracker

LOGS = {
    "hall": "A hall, by Leigh, Pineau, Olmedo and Zhang",
    "turtlebot4": "A TurtleBot 4, by Paul Ruvolo",
    "freiburg": "Freiburg 079, by Cyrill Stachniss",
    "csail": "MIT CSAIL, by Cyrill Stachniss",
}
_SEED = 1  # of the drawn walkers
_HELD_OUT_LEGS = ("legs_2", "legs_3")
_STANDING_RANGE = 4.0  # m
_MATCH_DISTANCE = 0.4  # m from a leg to its person's track
_STILL_SCANS = 4
_STILL_PERIOD = 0.1  # s
_NEXT_STILL = 10.0  # s; after such a jump the tracker starts afresh
_TIMED_SCANS = 350


def walkers(first: int | None) -> Table:
    score = runpy.run_path(str(shared("walkers.py")))["score"]
    rows = []
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        # The scorer starts ./run, which must be this code in this interpreter.
        run = Path(folder, "run")
        run.write_text(
            f'#!/bin/sh\ncd {shlex.quote(str(ROOT))}\nexec {shlex.quote(sys.executable)} -m cornerwise "$@"\n'
        )
        run.chmod(0o700)
        labelled = score(shared("data/moving_robot/hall_labelled.npz"), labels=True)
        rows.append(_walkers_row("Real walkers in the hall, labelled by its authors", labelled))
        for name, title in list(LOGS.items())[:first]:
            rows.append(_walkers_row(title, score(shared(f"data/moving_robot/{name}.npz"), _SEED)))
    return Table(["Log", "Sightings", "Recall", "Other tracks per scan", "Precision"], rows)


def _walkers_row(title: str, figures: dict[str, float]) -> list[object]:
    precision = f"{figures['precision']:.2f}" if "precision" in figures else NO_FIGURE
    return [title, int(figures["people"]), f"{figures['recall']:.2f}", f"{figures['false_per_scan']:.2f}", precision]


def standing(first: int | None) -> Table:
    tracker = Tracker()
    found = []
    for scan, legs in [each for name in _HELD_OUT_LEGS for each in walking_legs(name)][:first]:
        people = held_still(tracker, scan)
        near = legs[lengths(legs) < _STANDING_RANGE]
        found += list(lengths(near[:, None] - people).min(axis=1, initial=np.inf) < _MATCH_DISTANCE)
    rooms = no_people(held_out=True)[:first]
    false_still = np.mean([len(held_still(tracker, scan)) for scan in rooms])
    tracker = Tracker()
    false_moving = np.mean([len(tracker.update(scan)) for scan in corrected(rooms)])
    rows = [
        [f"Labelled legs within {_STANDING_RANGE:g} m that have a track", f"{np.mean(found):.2f} of {len(found)}"],
        ["False tracks per scan in empty rooms, each scan held still", f"{false_still:.2f}"],
        ["The same, as recorded, with no odometry", f"{false_moving:.2f}"],
    ]
    return Table(["On scans left out of training", "Result"], rows)


def held_still(tracker: Tracker, scan: Scan) -> Floats:
    """Where the tracker finds people if it is shown one scan again and again, so that nothing moves."""
    tracker.fuse(-_NEXT_STILL, np.empty((0, 2)))
    tracks = [tracker.update(replace(scan, time=step * _STILL_PERIOD)) for step in range(_STILL_SCANS)]
    return tracks[-1].states[:, :2]


def speed(first: int | None) -> Table:
    logs = {
        title: corrected(recorded(f"moving_robot/{name}")[0][:_TIMED_SCANS])
        for name, title in list(LOGS.items())[:first]
    }
    steps = []
    for scans in logs.values():
        tracker = Tracker()
        steps.append([partial(tracker.update, scan) for scan in scans])
    rows = [
        [title, len(scans[0].ranges), median_and_tail(spent)]
        for (title, scans), spent in zip(logs.items(), in_turns(*steps), strict=True)
    ]
    return Table(["Log", "Beams", "Median and 99th percentile"], rows)
