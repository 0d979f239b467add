"""Occupancy maps, read from files as Nav2's map_server reads them."""

from __future__ import annotations

import logging
import warnings
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

import numpy as np
from PIL import Image, UnidentifiedImageError

from cornerwise_core.errors import InputError
from cornerwise_core.fields import Fields
from cornerwise_core.files import read_yaml
from cornerwise_core.geometry import Bools, Floats, Ints, Pose
from cornerwise_core.grid import MAX_CELLS, Grid

UNKNOWN, FREE, OCCUPIED = -1, 0, 100

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class OccupancyMap:
    """`cells` hold 0 (free) to 100 (occupied), or -1 (unknown), as in nav_msgs/OccupancyGrid."""

    grid: Grid
    cells: Ints


def load_map(path: Path | str) -> OccupancyMap:
    """Read a map_server YAML file and its image."""
    path = Path(path).expanduser()
    fields = Fields(next(iter(read_yaml(path)), None), str(path))
    resolution, origin = fields.positive("resolution"), Pose(*fields.vector("origin", "x, y, yaw").tolist())
    free, occupied = (_fraction(fields, key) for key in ("free_thresh", "occupied_thresh"))
    negate = fields.choice("negate", ("0", "1", "false", "true", "0.0", "1.0")) in ("1", "true", "1.0")
    mode = fields.choice("mode", ("trinary", "scale", "raw"), "trinary")
    grey, opaque = _read_image(_find_image(path, fields.text("image")), path)

    levels = np.arange(256)
    if mode == "raw":
        cells = np.where(levels <= OCCUPIED, levels, UNKNOWN).astype(np.int8)[grey]
    else:
        shade = levels.astype(np.float32) / np.float32(255)
        occupancy = shade if negate else 1 - shade
        between = np.rint(100 * (occupancy - free) / max(occupied - free, 1e-9)) if mode == "scale" else UNKNOWN
        table = np.select([occupancy <= np.float32(free), occupancy >= np.float32(occupied)], [FREE, OCCUPIED], between)
        cells = np.where(opaque, table.astype(np.int8)[grey], np.int8(UNKNOWN))
    return OccupancyMap(Grid(origin, resolution, (cells.shape[0], cells.shape[1])), np.ascontiguousarray(cells[::-1]))


def draw_walls(grid: Grid, segments: Floats, cells: Ints) -> None:
    """Mark as occupied every cell that a segment passes through."""
    for ends in grid.to_cells(segments.reshape(-1, 2, 2)):
        count = int(4 * np.abs(ends[1] - ends[0]).max()) + 2
        columns, rows = np.floor(np.linspace(ends[0], ends[1], count)).astype(int).T
        inside = (rows >= 0) & (rows < grid.shape[0]) & (columns >= 0) & (columns < grid.shape[1])
        cells[rows[inside], columns[inside]] = OCCUPIED


def _fraction(fields: Fields, key: str) -> float:
    value = fields.number(key)
    return value if 0 <= value <= 1 else fields.refuse(key, "a number from 0 to 1")


def _find_image(path: Path, name: str) -> Path:
    image, beside = path.parent / name, path.parent / PureWindowsPath(name).name
    elsewhere = Path(name).is_absolute() or PureWindowsPath(name).is_absolute()
    if elsewhere and not image.exists() and beside.exists():
        _log.warning("%s: image %s does not exist; using %s beside it", path, name, beside.name)
        return beside
    return image


def _read_image(image_path: Path, path: Path) -> tuple[Ints, Bools]:
    """Eight-bit grey, and where it is fully opaque."""
    too_large = f"it has over {MAX_CELLS:,} pixels"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(image_path)
        with image:
            if image.width * image.height > MAX_CELLS:
                raise ValueError(too_large)
            if image.mode.startswith("I"):  # Pillow's own conversion clips 16 bits instead of scaling them
                return np.rint(np.asarray(image) / 257).clip(0, 255).astype(np.uint8), np.array(True)
            pixels = np.asarray(image.convert("RGBA").convert("LA"))
            return pixels[..., 0], pixels[..., 1] == 255
    except Image.DecompressionBombError:
        cause = too_large
    except UnidentifiedImageError:
        cause = "expected a PGM, PNG or BMP image"
    except (OSError, ValueError, SyntaxError) as error:
        cause = getattr(error, "strerror", None) or str(error)
    raise InputError(f"{path}: image {image_path} cannot be read ({cause})")
