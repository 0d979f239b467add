"""Parameters of the blind-spot layer."""

from dataclasses import dataclass

from cornerwise_core.params import Group, param


@dataclass(frozen=True)
class BlindSpotParams(Group):
    """Where someone could step out from, and how much room to leave them."""

    prefix = "blind_spots."

    enabled: bool = param(True, "When false no blind spots are reported.", plain=False)
    range_jump: float = param(1.0, "A larger step between neighbouring ranges is the edge of a shadow.", "m", (0.1, 10))
    person_width: float = param(0.5, "Width of the person who might be hidden.", "m", (0.1, 2))
    stride: float = param(0.8, "Distance in which that person can stop.", "m", (0, 5))
    margin: float = param(0.2, "Room left between the two once both have stopped.", "m", (0, 5))
    cost_decay: float = param(1.0, "Rate at which cost falls with distance from a spot.", "1/m", (0, 100))
    limit_speed: bool = param(True, "Publish a speed limit near blind spots, as well as their cost.", paper=False)
    reaction_time: float = param(0.3, "Time from someone appearing to the robot braking.", "s", (0, 5))
    creep_speed: float = param(0.35, "The speed limit never goes below this.", "m/s", (0.05, 5))
    grid_size: float = param(10.0, "Side of the published cost grid.", "m", (2, 50))
