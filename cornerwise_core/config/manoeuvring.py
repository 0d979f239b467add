"""Parameters that the planner and the controller must agree on."""

from dataclasses import dataclass

from cornerwise_core.config.params import Group, param


@dataclass(frozen=True)
class GoalCheckerParams(Group):
    """When the robot has arrived."""

    prefix = "goal_checker."

    xy_goal_tolerance: float = param(
        0.15, "Distance from the end of the path. At 0.05 m or less, the robot docks slowly.", "m", (0.01, 10)
    )
    yaw_goal_tolerance: float = param(
        0.1, "Angle from its final heading. From pi up, the planner too accepts any heading.", "rad", (0.01, 7)
    )


@dataclass(frozen=True)
class ManoeuvreParams(Group):
    """Reversing and tight places."""

    prefix = "manoeuvre."

    max_speed: float = param(0.5, "Top speed in a manoeuvre. It is lower close to obstacles.", "m/s", (0.02, 5))
    crawl_speed: float = param(
        0.2, "Speed in reverse into space that someone may have entered unseen; 0 forbids that.", "m/s", (0, 0.5)
    )


GROUPS = (GoalCheckerParams, ManoeuvreParams)
