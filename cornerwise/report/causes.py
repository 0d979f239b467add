"""Why the robot went at the speed it did, from what its nodes reported."""

import itertools
from dataclasses import dataclass

import numpy as np

from cornerwise.runner.result import RunResult, Snapshot

_TEXT = {
    "people": "Giving way to a person, by where they are predicted to walk",
    "following": "Following a person",
    "waiting": "Waiting for a person",
    "blind-spot": "Slowing for a blind spot, in case someone steps out",
    "obstacles": "Slowing because there is little room",
    "blocked": "Stopped, with no safe move",
}
_REPORTED = {"people": "people", "blind spots": "blind-spot", "obstacles": "obstacles", "no safe move": "blocked"}
_STATUSES = {"giving_way": "people", "following": "following", "waiting_for_person": "waiting"}
_MIN_DURATION = 0.35  # s; a shorter episode is dropped
_MAX_GAP = 0.55  # s; episodes with the same cause and a shorter gap are joined
_SPEED_LIMIT_MARGIN = 0.05  # m/s; a robot this close to the speed limit is held back by it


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
        indices = list(group)
        first = indices[0]
        last = indices[-1]
        if cause and spans and spans[-1][0] == cause and times[first] - times[spans[-1][2]] <= _MAX_GAP:
            spans[-1] = cause, spans[-1][1], last
        elif cause:
            spans.append((cause, first, last))
    return [
        Episode(cause, float(times[first]), float(times[last]), float(speeds[first : last + 1].min()))
        for cause, first, last in spans
        if times[last] - times[first] >= _MIN_DURATION
    ]


def _cause(frame: Snapshot, speed: float) -> str:
    if frame.status in _STATUSES:
        return _STATUSES[frame.status]
    if frame.held_back_by != "people" and speed > frame.speed_limit - _SPEED_LIMIT_MARGIN:
        return "blind-spot"
    return _REPORTED.get(frame.held_back_by, "")
