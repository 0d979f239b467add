"""The figures that tables give for the referee's verdicts."""

from collections.abc import Sequence

from benchmarks.table import median, rate
from benchmarks.trials import Verdict

COLUMNS = ("Success", "Contacts", "Time", "Ratio")


def scores(verdicts: Sequence[Verdict]) -> list[object]:
    """The cells under COLUMNS."""
    time = median(values(verdicts, "time"), "s", 1)
    ratio = median(values(verdicts, "time_ratio"))
    return [rate(successes(verdicts)), contacts(verdicts), time, ratio]


def successes(verdicts: Sequence[Verdict]) -> list[bool]:
    return [each["outcome"] == "success" for each in verdicts]


def count(verdicts: Sequence[Verdict]) -> str:
    return f"{sum(successes(verdicts))} of {len(verdicts)}"


def contacts(verdicts: Sequence[Verdict]) -> int:
    return sum(each["outcome"].startswith("hit") for each in verdicts)


def values(verdicts: Sequence[Verdict], key: str) -> list[float]:
    """The referee gives its own figures only for runs that succeed."""
    return [each[key] for each in verdicts if key in each]


def times_real_time(verdicts: Sequence[Verdict]) -> float:
    return sum(values(verdicts, "simulated")) / sum(values(verdicts, "spent"))
