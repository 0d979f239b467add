"""The robot, described once."""

import math
from dataclasses import dataclass
from functools import cached_property

from cornerwise_core.config.params import Group, param
from cornerwise_core.geometry import Twist, approach
from cornerwise_core.spatial.footprint import Footprint
from cornerwise_core.spatial.kinematics import speed_after


@dataclass(frozen=True)
class RobotParams(Group):
    """Shape and limits of a differential-drive robot. The defaults are a TurtleBot2's."""

    prefix = "robot."

    radius: float = param(0.178, "Radius of a round robot.", "m", (0, 3))
    footprint: str = param("[]", "Convex outline `[[x, y], ...]` about the base frame; replaces the radius.")
    height: float = param(0.45, "Anything that depth cameras see below this is in the way.", "m", (0.05, 3))
    max_speed: float = param(0.65, "Top forward speed.", "m/s", (0.01, 5))
    min_speed: float = param(-0.3, "Top reverse speed, as a negative number; 0 forbids reversing.", "m/s", (-5, 0))
    max_turn_rate: float = param(2.0, "Top turn rate.", "rad/s", (0.01, 20))
    max_accel: float = param(1.0, "Limit on speeding up.", "m/s²", (0.01, 20))
    max_decel: float = param(0.0, "Limit on braking; 0 means the same as `max_accel`.", "m/s²", (0, 20))
    max_turn_accel: float = param(3.0, "Limit on the change of turn rate.", "rad/s²", (0.01, 100))
    command_delay: float = param(0.05, "Time from a velocity command to its first effect.", "s", (0, 1))
    margin: float = param(0.025, "Least gap kept between the outline and any static obstacle.", "m", (0, 1))

    def __post_init__(self) -> None:
        super().__post_init__()
        _ = self.shape  # a bad outline is refused here, not at first use

    @cached_property
    def shape(self) -> Footprint:
        return Footprint.parse(self.footprint, self.radius)

    @property
    def braking(self) -> float:
        """The deceleration that every stopping rule counts on, in m/s²."""
        return self.max_decel or self.max_accel

    def clip(self, velocity: Twist) -> Twist:
        """The nearest velocity that is within the limits."""
        speed = min(max(float(velocity.speed), self.min_speed), self.max_speed)
        return Twist(speed, approach(0.0, float(velocity.turn_rate), self.max_turn_rate))

    def towards(self, velocity: Twist, wanted: Twist, dt: float) -> Twist:
        """The velocity after accelerating for `dt` seconds."""
        return Twist(
            speed_after(float(velocity.speed), float(wanted.speed), self.max_accel, self.braking, float(dt)),
            approach(float(velocity.turn_rate), float(wanted.turn_rate), self.max_turn_accel * dt),
        )

    def stopping_distance(self, speed: float, reaction: float = 0.0) -> float:
        """The distance (m) to stop from `speed` (m/s), when braking starts after `reaction` seconds."""
        return abs(speed) * reaction + speed**2 / (2 * self.braking)

    def speed_to_stop_in(self, distance: float, reaction: float = 0.0) -> float:
        """The inverse of `stopping_distance`."""
        lag = self.braking * reaction
        return math.sqrt(lag**2 + 2 * self.braking * max(distance, 0.0)) - lag
