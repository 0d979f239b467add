"""Occupancy maps, read from files as Nav2's map_server reads them."""

from __future__ import annotations

import logging
import math
import os
import warnings
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

import numpy as np
from PIL import Image, UnidentifiedImageError

from cornerwise_core.errors import InputError, nearest
from cornerwise_core.geometry import Bools, Floats, Ints, Pose
from cornerwise_core.io import size_limits
from cornerwise_core.io.files import cause_of
from cornerwise_core.io.yaml_fields import Fields
from cornerwise_core.io.yaml_files import read_yaml
from cornerwise_core.spatial.grid import Grid

UNKNOWN = -1
FREE = 0
OCCUPIED = 100
MIN_RESOLUTION = 0.001  # m
MAX_RESOLUTION = 100.0  # m

_KEYS = ("image", "resolution", "origin", "free_thresh", "occupied_thresh", "negate", "mode")
_FORMATS = ("PPM", "PNG", "BMP", "JPEG", "TIFF", "GIF", "WEBP", "TGA")  # for some others, Pillow starts a program
_TYPO_SIMILARITY = 0.75  # from 0 to 1; an unknown key this similar to a known one gets a warning
_WALL_SAMPLES_PER_CELL = 4
_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class OccupancyMap:
    """`cells` hold 0 (free) to 100 (occupied), or -1 (unknown), as in nav_msgs/OccupancyGrid."""

    grid: Grid
    cells: Ints

    def __post_init__(self) -> None:
        rows, columns = self.grid.shape
        resolution = self.grid.resolution
        size_limits.MAP_CELLS.check(self.grid.size, f"a map of {columns:,} x {rows:,} cells")
        if not self.cells.size or self.cells.shape != self.grid.shape:
            raise InputError(f"the map's cells are {self.cells.shape}; expected {self.grid.shape}, and at least one")
        if not MIN_RESOLUTION <= resolution <= MAX_RESOLUTION:
            raise InputError(
                f"the map's resolution is {resolution:g}; expected {MIN_RESOLUTION:g} to {MAX_RESOLUTION:g} m"
            )
        size_limits.MAGNITUDE.check(math.hypot(*self.grid.origin), "the map's origin")

    @classmethod
    def example(cls) -> OccupancyMap:
        """One occupied cell, off to the right, to warm kernels with."""
        return cls(Grid(Pose(1.0, -0.9), 0.1, (1, 1)), np.full((1, 1), OCCUPIED, np.int8))


def load_map(path: Path | str) -> OccupancyMap:
    """Read a map in the format of Nav2's map_server.

    Args:
        path: The YAML file, which names the image.

    Returns:
        The map. Its `cells` [row, column] are 0 (free) to 100 (occupied) or -1 (unknown), and its `grid` has the
        origin and the resolution (m).

    Raises:
        InputError: A file cannot be read, a value is not valid, or the map is over a size limit.
    """
    path, fields = _read_fields(path)
    for key in fields:  # map_server ignores other keys, so a misspelt `mode` would pass unseen
        if key not in _KEYS and (meant := nearest(key, _KEYS, _TYPO_SIMILARITY)) and meant not in fields:
            _log.warning("%s: the key %r is ignored; did you mean '%s'?", path, key, meant)
    resolution = fields.positive("resolution")
    origin = Pose(*fields.vector("origin", "x, y, yaw").tolist())
    free = _fraction(fields, "free_thresh")
    occupied = _fraction(fields, "occupied_thresh")
    negate = fields.choice("negate", ("0", "1", "false", "true", "0.0", "1.0")) in ("1", "true", "1.0")
    mode = fields.choice("mode", ("trinary", "scale", "raw"), "trinary")
    name = fields.text("image")
    image = _find_image(path, name)
    if image != path.parent / name:
        _log.warning("%s: image %s does not exist; using %s beside it", path, name, image.name)
    grey, opaque = _read_image(image, path)

    levels = np.arange(256)
    if mode == "raw":
        cells = np.where(levels <= OCCUPIED, levels, UNKNOWN).astype(np.int8)[grey]
    else:
        shade = levels.astype(np.float32) / np.float32(255)
        occupancy = shade if negate else 1 - shade
        between = np.rint(100 * (occupancy - free) / max(occupied - free, 1e-9)) if mode == "scale" else UNKNOWN
        table = np.select([occupancy <= np.float32(free), occupancy >= np.float32(occupied)], [FREE, OCCUPIED], between)
        cells = np.where(opaque, table.astype(np.int8)[grey], np.int8(UNKNOWN))
    try:
        return OccupancyMap(Grid(origin, resolution, (len(cells), len(cells[0]))), np.ascontiguousarray(cells[::-1]))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def map_files(path: Path | str) -> tuple[Path, Path]:
    """The YAML file and the image that `load_map` reads."""
    path, fields = _read_fields(path)
    return path, _find_image(path, fields.text("image"))


def draw_walls(grid: Grid, segments: Floats, cells: Ints) -> None:
    """Mark as occupied every cell that a segment passes through."""
    for ends in grid.to_cells(segments.reshape(-1, 2, 2)):
        ends = _clip_to_grid(grid, ends)
        count = int(_WALL_SAMPLES_PER_CELL * np.abs(ends[1] - ends[0]).max()) + 2
        columns, rows = np.floor(np.linspace(ends[0], ends[1], count)).astype(int).T
        inside = (rows >= 0) & (rows < grid.shape[0]) & (columns >= 0) & (columns < grid.shape[1])
        cells[rows[inside], columns[inside]] = OCCUPIED


def _clip_to_grid(grid: Grid, ends: Floats) -> Floats:
    """A segment, in cells, cut back to where it could meet the grid. It may be far longer than the grid is."""
    length = math.dist(*ends)
    reach = math.hypot(*grid.shape)
    if length <= 2 * reach:
        return ends
    direction = (ends[1] - ends[0]) / length
    closest = -ends[0] @ direction  # distance along the segment to the point nearest the grid's origin
    return ends[0] + np.outer(np.clip([closest - reach, closest + reach], 0, length), direction)


def _read_fields(given: Path | str) -> tuple[Path, Fields]:
    path = Path(os.path.expanduser(given))  # noqa: PTH111 (Path's raises for an unknown user)
    if not (documents := read_yaml(path)):
        raise InputError(f"{path}: is empty; expected a map_server map")
    return path, Fields(documents[0], str(path))


def _fraction(fields: Fields, key: str) -> float:
    value = fields.number(key)
    return value if 0 <= value <= 1 else fields.refuse(key, "a number from 0 to 1")


def _find_image(path: Path, name: str) -> Path:
    image = path.parent / name
    beside = path.parent / PureWindowsPath(name).name
    elsewhere = Path(name).is_absolute() or PureWindowsPath(name).is_absolute()
    # Path.exists raises for a name that is too long.
    return beside if elsewhere and not os.path.exists(image) and os.path.exists(beside) else image  # noqa: PTH110


def _read_image(image_path: Path, path: Path) -> tuple[Ints, Bools]:
    """Eight-bit grey, and where it is fully opaque."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(image_path, formats=_FORMATS)
        with image:
            size_limits.MAP_CELLS.check(image.width * image.height, "it")
            return _grey_and_opaque(image)
    except Image.DecompressionBombError:
        cause = f"it is over the limit of {size_limits.MAP_CELLS}"
    except UnidentifiedImageError:
        cause = "expected a PGM, PNG or BMP image"
    except (OSError, ValueError, SyntaxError) as error:
        cause = cause_of(error)
    raise InputError(f"{path}: image {image_path} cannot be read ({cause})")


def _grey_and_opaque(image: Image.Image) -> tuple[Ints, Bools]:
    transparent = image.info.get("transparency")
    if image.mode.startswith("I"):  # Pillow's own conversion clips 16 bits instead of scaling them
        levels = np.asarray(image).clip(0, 65535).astype(np.uint32)
        opaque = np.array(True) if transparent is None else levels != transparent
        return ((levels + 128) // 257).astype(np.uint8), opaque
    if image.mode == "L" and transparent is None:  # the usual map, at a sixth of the memory
        return np.asarray(image), np.array(True)
    pixels = np.asarray(image.convert("RGBA").convert("LA"))
    return pixels[..., 0], pixels[..., 1] == 255
