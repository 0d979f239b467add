"""A robot's motion over time: what the simulator records and what the global planner predicts."""

from __future__ import annotations

import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cornerwise_core.files import write_whole
from cornerwise_core.geometry import Floats, lengths

PERIOD = 0.05  # s between rows, at most


@dataclass(frozen=True, eq=False)
class Trace:
    """`rows` are t, x, y, yaw, speed, turn rate."""

    rows: Floats

    @property
    def times(self) -> Floats:
        return self.rows[:, 0]

    @property
    def points(self) -> Floats:
        return self.rows[:, 1:3]

    @property
    def yaws(self) -> Floats:
        return self.rows[:, 3]

    @property
    def speeds(self) -> Floats:
        return self.rows[:, 4]

    @property
    def turn_rates(self) -> Floats:
        return self.rows[:, 5]

    @property
    def duration(self) -> float:
        return float(self.times[-1])

    @property
    def length(self) -> float:
        return float(lengths(np.diff(self.points, axis=0)).sum())

    def save(self, path: Path) -> None:
        text = io.StringIO()
        np.savetxt(text, self.rows, fmt="%.5f", delimiter=",", header="t,x,y,yaw,v,w", comments="")
        write_whole(path, text.getvalue())

    @classmethod
    def load(cls, path: Path) -> Trace:
        return cls(np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2))
