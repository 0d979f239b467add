"""Parameters of the camera range sensor."""

from dataclasses import dataclass

from cornerwise_core.config.params import Group, param
from cornerwise_core.errors import InputError
from cornerwise_core.io.yaml_fields import parse_table
from wall_follow_bt.camera.lens import Lens


@dataclass(frozen=True)
class CameraRangeParams(Group):
    """The camera range sensor. The defaults are the thesis's, with three cameras of 256 by 240 pixels and 108°."""

    prefix = "camera_range."

    image_topics: tuple[str, ...] = param(
        ("camera_left/image_raw", "camera_front/image_raw", "camera_right/image_raw"),
        "One for each camera. tf places each by its optical frame.",
    )
    lenses: str = param("[[1.0, 0.007363, 127.5, 119.5]]", "`[[a1, a2, u, v], ...]` for each camera, or one for all.")
    frame: str = param("fan_laser", "Frame of the scan. The sheet of light is its xy plane.")
    field_of_view: float = param(260.0, "Of the scan, centred on the frame's x axis.", "degrees", (10, 359))
    resolution: float = param(1.0, "Between the scan's beams.", "degrees", (0.1, 5))
    min_range: float = param(0.25, "The search for the stripe begins here.", "m", (0.05, 5))
    max_range: float = param(4.0, "The search for the stripe ends here.", "m", (0.5, 20))
    contrast: float = param(0.1, "Least height of the stripe above its surroundings, of full scale.", "", (0.001, 1))
    max_skew: float = param(0.1, "Images farther apart in time than this are not merged.", "s", (0, 2))

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.min_range >= self.max_range:
            raise InputError(f"{self.prefix}min_range is {self.min_range:g}; expected less than max_range")
        self.parsed_lenses()

    def parsed_lenses(self) -> list[Lens]:
        """One for each image topic."""
        name = f"{self.prefix}lenses"
        cameras = len(self.image_topics)
        table = parse_table(self.lenses, name, "a1, a2, u, v")
        if not len(table) or len(table) not in (1, cameras) or (table[:, :2] <= 0).any():
            raise InputError(f"{name} is {self.lenses}; expected 1 or {cameras} rows, with a1 and a2 above 0")
        return [Lens(*row) for row in table.tolist()] * (cameras // len(table))
