"""Parameters of the trajectory tracker."""

from dataclasses import dataclass

from cornerwise_core.config.params import Group, param


@dataclass(frozen=True)
class TrackingParams(Group):
    """The controller id `TrackTrajectory`."""

    prefix = "tracking."

    bandwidth: float = param(2.5, "Errors die away at this rate, critically damped.", "rad/s", (0.1, 100))
    observer_cutoff: float = param(2.0, "Slower disturbances are cancelled; 0 turns that off.", "rad/s", (0, 1000))
    max_error: float = param(0.25, "Farther than this from the trajectory, a new one is made.", "m", (0.01, 10))
    standoff: float = param(0.3, "How far short of an obstacle on the path the robot stops.", "m", (0, 10))
    personal_space: float = param(0.2, "It waits for anyone who would pass closer than this.", "m", (0, 5))
