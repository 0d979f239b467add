"""The safety settings that every node which drives the robot reads."""

from dataclasses import dataclass

from cornerwise_core.config.params import Group, param


@dataclass(frozen=True)
class SafetyParams(Group):
    """What the nodes do when an input stops. See [Safety](safety.md)."""

    prefix = "safety."

    grace: float = param(0.15, "The robot stops when a scan or a node's heartbeat is this overdue.", "s", (0.05, 60))
    patience: float = param(2.0, "How long it then waits, at rest, before the goal fails.", "s", (0, 600))
    cautious_speed: float = param(
        0.2, "Top speed while the tracker or the blind-spot layer is lost.", "m/s", (0.001, 5)
    )
    startup_timeout: float = param(
        8.0, "How long a goal waits for inputs, at a node that has just started or was frozen.", "s", (0, 600)
    )


@dataclass(frozen=True)
class StrictParams(Group):
    """The one blind-spot parameter that the driving nodes read too. The layer's own group extends it."""

    prefix = "blind_spots."
    owns_prefix = False

    strict: bool = param(False, "Go only so fast that the robot is at rest before anyone can reach it.")
