"""Why the robot went at the speed it did, from what its nodes reported."""

import itertools
from dataclasses import dataclass

import numpy as np

from cornerwise.runner.result import RunResult, Snapshot

_TEXT = {
    "people": "Giving way to a person, by where they are predicted to walk",
    "blind-spot": "Slowing for a blind spot, in case someone steps out",
    "obstacles": "Slowing because there is little room",
    "blocked": "Stopped, with no safe move",
}
_REPORTED = {"people": "people", "blind spots": "blind-spot", "obstacles": "obstacles", "no safe move": "blocked"}
_SHORTEST, _BRIDGED = 0.35, 0.55  # s: briefer episodes are dropped, and briefer gaps between them closed


@dataclass(frozen=True)
class Episode:
    cause: str
    start: float
    end: float
    slowest: float

    @property
    def text(self) -> str:
        return _TEXT[self.cause]


def episodes(run: RunResult) -> list[Episode]:
    """The stretches of a recorded run in which something held the robot back."""
    times = np.array([frame.time for frame in run.frames])
    speeds = np.interp(times, run.trace.times, run.trace.speeds)
    causes = [_cause(frame, speed) for frame, speed in zip(run.frames, speeds, strict=True)]
    spans: list[tuple[str, int, int]] = []
    for cause, group in itertools.groupby(range(len(causes)), causes.__getitem__):
        first, *_, last = 2 * list(group)
        if cause and spans and spans[-1][0] == cause and times[first] - times[spans[-1][2]] <= _BRIDGED:
            spans[-1] = cause, spans[-1][1], last
        elif cause:
            spans.append((cause, first, last))
    return [
        Episode(cause, float(times[first]), float(times[last]), float(speeds[first : last + 1].min()))
        for cause, first, last in spans
        if times[last] - times[first] >= _SHORTEST
    ]


def _cause(frame: Snapshot, speed: float) -> str:
    if frame.held_back_by != "people" and speed > frame.speed_limit - 0.05:
        return "blind-spot"
    return _REPORTED.get(frame.held_back_by, "")
