"""Real laser scanners, as their ROS drivers show them. docs/scenarios.md says where each figure comes from."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Profile:
    fov_deg: float
    beams: int
    range_min: float  # m
    range_max: float  # m
    rate: float  # turns a second
    noise: float  # the standard deviation of a range, as a fraction of it
    fade: tuple[float, float]  # m at which the darkest and the brightest surface are lost, when seen square on
    no_return: float  # what the driver sends for nothing within range
    weak_return: float  # and for a surface that is in range, but too faint
    middle_deg: float = 0.0  # the bearing of the middle beam


PROFILES = {
    "rplidar_a1": Profile(
        fov_deg=360.0,
        beams=720,
        range_min=0.15,
        range_max=12.0,
        rate=7.4,
        noise=0.004,
        fade=(6.0, 24.0),
        no_return=math.inf,
        weak_return=math.inf,
    ),
    "lds_01": Profile(
        fov_deg=360.0,
        beams=360,
        range_min=0.12,
        range_max=3.5,
        rate=5.0,
        noise=0.012,
        fade=(2.5, 7.0),
        no_return=0.0,
        weak_return=0.0,
        middle_deg=180.0,
    ),
    "urg_04lx": Profile(
        fov_deg=681 * 360 / 1024,
        beams=682,
        range_min=0.02,
        range_max=5.6,
        rate=10.0,
        noise=0.002,
        fade=(4.0, 10.0),
        no_return=math.inf,
        weak_return=math.nan,
    ),
}
