"""Parameters of the people tracker."""

from dataclasses import dataclass

from cornerwise_core.config.params import Group, param


@dataclass(frozen=True)
class TrackerParams(Group):
    """Finding and following people and other moving things."""

    prefix = "tracker."

    enabled: bool = param(True, "When false no tracks are reported, so people count as standing still.", plain=False)
    predictor: str = param(
        "constant_velocity", "Where a track's velocity comes from.", choices=("constant_velocity", "grey")
    )
    max_width: float = param(0.9, "Anything wider is not a person.", "m", (0.2, 5))
    max_speed: float = param(2.5, "Fastest motion expected.", "m/s", (0.1, 10))
    position_noise: float = param(0.025, "Standard deviation of the position of a body in plain view.", "m", (0.001, 1))
    acceleration_noise: float = param(0.45, "How far a velocity of 1 m/s wanders in one second.", "m/s", (0.01, 10))
    coast_time: float = param(2.0, "How long a track lives on while it is hidden.", "s", (0, 10))
    detection_topics: tuple[str, ...] = param(("detections",), "PoseArrays of people seen by sensors in the building.")
    fixed_camera_topics: tuple[str, ...] = param(
        (), "Depth images from cameras in the building; see `depth.image_topics`."
    )
    detection_noise: float = param(0.08, "Standard deviation of such a position.", "m", (0.001, 2))
