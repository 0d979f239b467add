"""Parameters of the ride governor."""

from dataclasses import dataclass

from cornerwise_core.config.params import Group, param
from cornerwise_core.errors import InputError

_MAX_CALM_FRACTION = 0.7  # of `ride.max_vibration`; a narrower hysteresis makes the speed oscillate


@dataclass(frozen=True)
class RideParams(Group):
    """The speed limit on rough ground. Vibration is the ISO 2631-1 weighted vertical acceleration, a_W."""

    prefix = "ride."

    source: str = param("imu", "Read `imu`, or wheel effort on `joint_states`.", choices=("imu", "wheels"))
    max_vibration: float = param(2.0, "The speed is lowered to stay under this.", "m/s²", (0.01, 50))
    calm_vibration: float = param(1.0, "It is raised again only below this ...", "m/s²", (0.005, 50))
    calm_distance: float = param(2.0, "... once that has lasted this far.", "m", (0, 1000))
    min_speed: float = param(0.1, "The limit never falls below this.", "m/s", (0.01, 5))
    window: float = param(2.0, "Time over which vibration is measured.", "s", (0.5, 30))

    def __post_init__(self) -> None:
        super().__post_init__()
        highest = _MAX_CALM_FRACTION * self.max_vibration
        if self.calm_vibration > highest:
            raise InputError(
                f"ride.calm_vibration is {self.calm_vibration:g}; expected at most {highest:g}, "
                f"which is {_MAX_CALM_FRACTION} of ride.max_vibration, or the speed would hunt"
            )


@dataclass(frozen=True)
class WheelParams(Group):
    """The vehicle, for feeling the ground through wheel effort. The defaults are the paper's empty wheelchair."""

    prefix = "wheels."

    joints: tuple[str, ...] = param(("wheel_right_joint", "wheel_left_joint"), "The two driven wheels.")
    radius: float = param(0.26, "Of each wheel.", "m", (0.01, 2))
    inertia: float = param(0.64, "Of each wheel and its motor, about the axle.", "kg m²", (0, 100))
    mass: float = param(25.5, "Of the vehicle and its load.", "kg", (0.1, 5000))
    observer_cutoff: float = param(200.0, "Of the reaction-force observer.", "rad/s", (1, 10_000))
    seat_frequency: float = param(1.5, "At which the load bounces on its tyres and springs.", "Hz", (0.1, 50))
    seat_damping: float = param(0.3, "The damping ratio of that bounce.", "", (0.01, 2))

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(set(self.joints)) != 2 or len(self.joints) != 2:
            raise InputError(f"wheels.joints is {list(self.joints)}; expected two different names")
