"""Parameters of the blind-spot layer."""

from dataclasses import dataclass

from cornerwise_core.config.params import Group, param
from cornerwise_core.safety.params import StrictParams


@dataclass(frozen=True)
class BlindSpotParams(StrictParams):
    """Blind spots. Where someone could step out from, and how much room to leave them."""

    owns_prefix = True

    enabled: bool = param(True, "When false no blind spots are reported.", plain=False)
    method: str = param("shadows", "How they are found.", choices=("shadows", "published"), paper="published")
    offset: str = param(
        "normal",
        "The published method moves a spot off its edge along the shadow's normal, or by the tangent of its bearing.",
        choices=("normal", "tangent"),
    )
    use_laser: bool = param(True, "When false only the depth cameras look for them.")
    range_jump: float = param(0.6, "A larger step in range is the edge of a shadow.", "m", (0.1, 10), paper=1.0)
    range: float = param(6.0, "Farther spots are left out, unless the robot needs more room to stop.", "m", (1, 100))
    person_width: float = param(0.5, "Width of the person who might be hidden.", "m", (0.1, 2))
    walking_speed: float = param(1.5, "Their greatest speed.", "m/s", (0.1, 10))
    stride: float = param(0.8, "Distance in which they can stop.", "m", (0, 5))
    margin: float = param(0.2, "Room left between the two once both have stopped.", "m", (0, 5))
    cost_decay: float = param(1.0, "Rate at which cost falls with distance from a spot.", "1/m", (0, 100))
    limit_speed: bool = param(True, "Publish a speed limit near blind spots, as well as their cost.", paper=False)
    reaction_time: float = param(0.2, "Time from someone appearing to the robot braking.", "s", (0, 5))
    creep_speed: float = param(0.4, "The speed limit never goes below this, unless it is strict.", "m/s", (0.05, 5))
    grid_size: float = param(10.0, "Side of the published cost grid.", "m", (2, 50))
    global_mask: bool = param(False, "Also publish the cost as a keep-out mask, for a stock global costmap.")


@dataclass(frozen=True)
class DepthParams(Group):
    """Depth cameras on the robot. Heights are above the base frame, which must be on the floor."""

    prefix = "depth."

    image_topics: tuple[str, ...] = param(
        ("camera_left/depth/image_raw", "camera_right/depth/image_raw"),
        "Depth images, each with `camera_info` beside it.",
    )
    cloud_topics: tuple[str, ...] = param((), "Point clouds, each in its sensor's own frame.")
    range: float = param(5.0, "Farther readings are not trusted.", "m", (1, 30))
    min_height: float = param(0.05, "Anything lower is the floor.", "m", (0.01, 0.19))
    person_height: float = param(1.2, "Height of the shortest person to allow for.", "m", (0.3, 2.5))
