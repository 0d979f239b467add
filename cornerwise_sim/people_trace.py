"""Where everyone truly was during a run."""

from __future__ import annotations

import io
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from cornerwise_core.geometry import Floats
from cornerwise_core.io.files import write_whole

SUFFIX = ".people.csv"  # in place of the .csv of the robot's trace
_HEADER = "t,id,x,y"
_TIME_ROUNDING = 1e-4  # s; more than a file loses


@dataclass(frozen=True, eq=False)
class PeopleTrace:
    """`rows` are t, id, x, y for everyone present. An id is a person's place in the scenario's list, from 0."""

    rows: Floats = field(default_factory=lambda: np.empty((0, 4)))

    @classmethod
    def at(cls, time: float, discs: Floats) -> PeopleTrace:
        """One instant, from `Crowd.discs`."""
        (present,) = np.nonzero(~np.isnan(discs[:, 0]))
        return cls(np.column_stack([np.full(len(present), time), present, discs[present, :2]]))

    def positions(self, times: Floats, count: int) -> Floats:
        """[time, person, xy] at the `times` of the robot's trace, for `count` people; NaN for those not there."""
        positions = np.full((len(times), count, 2), np.nan)
        instants = np.searchsorted(times, self.rows[:, 0] - _TIME_ROUNDING)
        positions[instants, self.rows[:, 1].astype(int)] = self.rows[:, 2:]
        return positions

    def save(self, path: Path) -> None:
        text = io.StringIO()
        np.savetxt(text, self.rows, fmt="%.5f,%d,%.5f,%.5f", header=_HEADER, comments="")
        write_whole(path, text.getvalue())

    @classmethod
    def load(cls, path: Path) -> PeopleTrace:
        """Reads what `save` wrote."""
        lines = path.read_text().splitlines()[1:]
        return cls(np.loadtxt(lines, delimiter=",", ndmin=2)) if lines else cls()
