"""Maps and lines in the forms that SVG takes."""

import base64
import io
import math
from typing import Any

import numpy as np
from PIL import Image

from cornerwise_core.geometry import Floats, Ints
from cornerwise_core.maps import UNKNOWN
from cornerwise_core.spatial.grid import Grid

_UNKNOWN_GREY = 222  # of 255


def shades(cells: Ints) -> Ints:
    """Free is white, unknown pale grey and occupied dark."""
    return np.where(cells == UNKNOWN, _UNKNOWN_GREY, 255 - 2 * cells.astype(np.int16)).astype(np.uint8)


def polyline(points: Floats) -> str:
    return " ".join(f"{x:.2f},{y:.2f}" for x, y in points.tolist())


def rounded(values: Floats) -> list[Any]:
    return np.round(values, 2).tolist()


def map_image(grid: Grid, cells: Ints, low: Floats, high: Floats) -> dict[str, Any] | None:
    """The part of the map that a view shows, as a PNG and the transform from its pixels to metres."""
    corners = grid.to_cells(np.array([low, high, [low[0], high[1]], [high[0], low[1]]]))
    bounds = np.clip([corners.min(axis=0), corners.max(axis=0) + 1], 0, grid.shape[::-1])
    (left, bottom), (right, top) = bounds.astype(int)
    if right <= left or top <= bottom:
        return None
    png = io.BytesIO()
    Image.fromarray(shades(cells[bottom:top, left:right])).save(png, "PNG")
    x, y = grid.to_world(np.array([left, bottom], float))
    return {
        "href": "data:image/png;base64," + base64.b64encode(png.getvalue()).decode(),
        "transform": f"translate({x} {y}) rotate({math.degrees(grid.origin.yaw)}) scale({grid.resolution})",
        "width": right - left,
        "height": top - bottom,
    }
