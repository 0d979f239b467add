"""Parameters of the robot's behaviour among people."""

from dataclasses import dataclass

from cornerwise_core.config.params import Group, param


@dataclass(frozen=True)
class MannersParams(Group):
    """How the robot behaves among people."""

    prefix = "manners."

    enabled: bool = param(
        True, "Choose a lane and a pace among people. When false, the robot only dodges.", paper=False, plain=False
    )
    stop_for_people: bool = param(
        True, "Send only commands that leave a way to stop short of every person.", paper=False, plain=False
    )
    keep_side: str = param("right", "The side of a corridor to keep to.", choices=("right", "left", "none"))
    time_gap: float = param(1.0, "Gap to someone ahead, on top of 0.6 m.", "s", (0, 10))
    passing_speed: float = param(0.3, "Top speed within 0.3 m of someone.", "m/s", (0.05, 5))
    waiting_distance: float = param(1.0, "Gap left to someone who stands in the way.", "m", (0.2, 5))
    group_distance: float = param(2.0, "People who stand this close together are a group or a queue.", "m", (0, 10))
    patience: float = param(180.0, "Longest wait for people, before the goal fails.", "s", (0, 86400))
