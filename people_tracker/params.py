"""Parameters of the people tracker."""

from dataclasses import dataclass

from cornerwise_core.params import Group, param


@dataclass(frozen=True)
class TrackerParams(Group):
    """Finding and following moving things in laser scans."""

    prefix = "tracker."

    enabled: bool = param(True, "When false no tracks are reported, so people count as standing still.", plain=False)
    max_width: float = param(0.9, "Anything wider is not a person.", "m", (0.2, 5))
    max_speed: float = param(2.5, "Fastest motion expected.", "m/s", (0.1, 10))
    position_noise: float = param(0.04, "Standard deviation of a detected position.", "m", (0.001, 1))
    acceleration_noise: float = param(0.5, "How far a velocity wanders in one second.", "m/s", (0.01, 10))
    coast_time: float = param(0.8, "How long a track outlives its last detection.", "s", (0, 10))
