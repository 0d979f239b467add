"""What a script can know about the active goal."""

from dataclasses import dataclass

from cornerwise_core.geometry import Pose


@dataclass(frozen=True)
class Progress:
    """The latest feedback on a goal. A value is None if this kind of goal does not report it, or has not yet.

    Attributes:
        elapsed: Time since the goal started (s), on the robot's clock.
        pose: The robot's pose in the map frame.
        remaining: Distance left along the plan (m).
        travelled: Distance driven along a wall (m).
    """

    elapsed: float | None = None
    pose: Pose | None = None
    remaining: float | None = None
    travelled: float | None = None
