"""A robot's motion over time: what the simulator records and what the global planner predicts."""

from __future__ import annotations

import csv
import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Floats, lengths
from cornerwise_core.io import size_limits
from cornerwise_core.io.files import read_text, write_whole
from cornerwise_core.io.yaml_fields import as_number

PERIOD = 0.05  # s between rows, at most
_HEADER = "t,x,y,yaw,v,w"

# The columns of `Trace.rows`.
_TIME = 0
_POSITION = slice(1, 3)
_YAW = 3
_SPEED = 4
_TURN_RATE = 5
_NUM_COLUMNS = 6


@dataclass(frozen=True, eq=False)
class Trace:
    """`rows` are t, x, y, yaw, speed, turn rate."""

    rows: Floats

    @property
    def times(self) -> Floats:
        return self.rows[:, _TIME]

    @property
    def points(self) -> Floats:
        return self.rows[:, _POSITION]

    @property
    def yaws(self) -> Floats:
        return self.rows[:, _YAW]

    @property
    def speeds(self) -> Floats:
        return self.rows[:, _SPEED]

    @property
    def turn_rates(self) -> Floats:
        return self.rows[:, _TURN_RATE]

    @property
    def duration(self) -> float:
        return float(self.times[-1])

    @property
    def length(self) -> float:
        return float(lengths(np.diff(self.points, axis=0)).sum())

    def save(self, path: Path) -> None:
        text = io.StringIO()
        np.savetxt(text, self.rows, fmt="%.5f", delimiter=",", header=_HEADER, comments="")
        write_whole(path, text.getvalue())

    @classmethod
    def load(cls, path: Path) -> Trace:
        lines = csv.reader(read_text(path, size_limits.TRACE_SIZE).splitlines(), skipinitialspace=True)
        filled = (cells for cells in lines if "".join(cells).strip())
        rows = []
        try:
            if [cell.strip().lower() for cell in next(filled, [])] != _HEADER.split(","):
                raise InputError(f"{path}: expected the header {_HEADER}")
            for cells in filled:
                row = [as_number(cell) for cell in cells]
                rows.append(row)
                if len(row) != _NUM_COLUMNS or None in row:
                    raise InputError(f"{path}, line {lines.line_num}: expected six numbers, {_HEADER}")
        except csv.Error as error:
            raise InputError(f"{path}, line {lines.line_num}: is not valid CSV ({error})") from None
        if not rows:
            raise InputError(f"{path}: has no rows under its header")
        return cls(np.array(rows))
