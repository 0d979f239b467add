"""What went wrong in a run, and when: contacts, lapses, giving up, and the ending."""

from collections.abc import Sequence
from typing import NamedTuple

from cornerwise.report.encounters import Encounter
from cornerwise.report.lapses import Lapse
from cornerwise.runner.result import RunResult
from cornerwise_sim.simulation import Outcome


class Incident(NamedTuple):
    time: float
    kind: str  # "failure" or "lapse"
    text: str


def incidents(run: RunResult, met: Sequence[Encounter], lapses: Sequence[Lapse]) -> list[Incident]:
    """In the order of time."""
    end = run.trace.duration
    found = [Incident(each.contact.time, "failure", each.contact.describe(each.person)) for each in met if each.contact]
    if run.outcome not in (Outcome.ARRIVED, Outcome.OUT_OF_TIME) and not (run.outcome is Outcome.HIT_PERSON and found):
        found.append(Incident(end, "failure", f"The robot {run.outcome.value}, at {abs(run.trace.speeds[-1]):.2f} m/s"))
    if run.gave_up_at is not None:
        found.append(Incident(min(run.gave_up_at, end), "failure", f"The navigator gave up: {run.note}"))
    elif run.note:
        found.append(Incident(end, "failure", f"The navigator stopped early: {run.note}"))
    elif run.outcome is Outcome.OUT_OF_TIME:
        found.append(Incident(end, "failure", "The time ran out"))
    found += [Incident(float(time), "lapse", f"{name.capitalize()}: {detail}") for name, time, detail in lapses]
    return sorted(found, key=lambda incident: incident.time)
