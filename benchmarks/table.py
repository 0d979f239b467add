"""What a section returns, and the ways in which its cells give figures."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import binomtest

NO_FIGURE = "-"


@dataclass(frozen=True)
class Table:
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    note: str = ""  # a sentence under the table, for a figure that fits no column
    headline: str = ""  # for the README

    def markdown(self) -> str:
        if odd := [row for row in self.rows if len(row) != len(self.columns)]:
            raise ValueError(f"the row {odd[0]} does not fit the columns {self.columns}")
        lines = [_line(self.columns), "|---" * len(self.columns) + "|", *map(_line, self.rows)]
        return "\n".join(lines) + (f"\n\n{self.note}" if self.note else "")


def rate(successes: Iterable[object]) -> str:
    """How many are true, with the 95 % Wilson interval: "98 of 100 (93 to 99 %)"."""
    flags = [bool(each) for each in successes]
    low, high = binomtest(sum(flags), len(flags)).proportion_ci(0.95, "wilson")
    return f"{sum(flags)} of {len(flags)} ({100 * low:.0f} to {100 * high:.0f} %)"


def percentiles(values: ArrayLike, which: Sequence[float], unit: str = "", digits: int = 2) -> str:
    """Of the finite values: "0.37, 0.06 m" for `which` (50, 0), the median and the least."""
    array = np.asarray(values, float)
    if not len(finite := array[np.isfinite(array)]):
        return NO_FIGURE
    return f"{', '.join(f'{each:.{digits}f}' for each in np.percentile(finite, which))} {unit}".rstrip()


def median(values: ArrayLike, unit: str = "", digits: int = 2) -> str:
    return percentiles(values, [50], unit, digits)


def _line(cells: Sequence[object]) -> str:
    return "|" + "".join(f" {cell} |" if cell != "" else " |" for cell in cells)
