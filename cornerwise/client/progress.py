"""What a script can know of the order under way."""

from dataclasses import dataclass

from cornerwise_core.geometry import Pose


@dataclass(frozen=True)
class Progress:
    """The server's latest report. What an order does not report, or has not yet, is None."""

    elapsed: float | None = None  # s on the robot's clock
    pose: Pose | None = None  # in the map frame
    remaining: float | None = None  # m along the plan
    travelled: float | None = None  # m along a wall
