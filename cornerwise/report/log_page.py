"""The report of a replayed log: the hits as a map, and what was found in each of some scans."""

from pathlib import Path
from typing import Any

import numpy as np

from cornerwise.replay.frames import ReplayFrame
from cornerwise.report.corridors import CorridorDrawing
from cornerwise.report.drawing import map_image, polyline, rounded
from cornerwise.report.templates import render
from cornerwise.report.thinning import EvenSample
from cornerwise_core.geometry import Floats, Ints, lengths
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.spatial.grid import Grid

_MAX_FRAMES = 500
_MAX_BEAMS = 360
_MAX_MAPPED_SCANS = 2000
_MAX_MAPPED_HITS = 500  # of each scan
_MAX_PIXELS = 1500  # along the longer side of the map
_DRAWN_RANGE = 12.0  # m
_MAX_PATH_POINTS = 2000
_MARGIN = 1.0  # m
_MIN_RESOLUTION = 0.05  # m
_DARKEST_PERCENTILE = 85  # of the hit counts; a cell with more hits is drawn as occupied
_PREDICTION_TIME = 1.0  # s


class LogPage:
    """Keeps an even sample of the scans, so that a log of any length needs the same memory."""

    def __init__(self) -> None:
        self._frames = EvenSample[dict[str, Any]](_MAX_FRAMES)
        self._hits = EvenSample[Floats](_MAX_MAPPED_SCANS)
        self._path = EvenSample[Floats](_MAX_PATH_POINTS)

    def add(self, frame: ReplayFrame) -> None:
        self._frames.offer(lambda: _frame(frame))
        self._hits.offer(lambda: _near_hits(frame.scan))
        self._path.offer(lambda: frame.scan.pose.xy)

    def write(self, file: Path, title: str, summary: str, corridors: CorridorDrawing) -> None:
        path = np.array(self._path.items)
        hits = np.vstack(self._hits.items)
        everything = np.vstack([hits, path])
        low = everything.min(axis=0) - _MARGIN
        high = everything.max(axis=0) + _MARGIN
        grid = Grid.covering(everything, _MARGIN, max(_MIN_RESOLUTION, float((high - low).max()) / _MAX_PIXELS))
        render(
            file,
            "log.html",
            title=title,
            summary=summary,
            box=[low[0], -high[1], *(high - low)],
            image=map_image(grid, _darkness(grid, hits), low, high),
            way=polyline(path),
            corridors=corridors,
            frames=self._frames.items,
        )


def _near_hits(scan: Scan) -> Floats:
    hits = scan.points[lengths(scan.points - scan.pose.xy) < _DRAWN_RANGE]
    return hits[:: len(hits) // _MAX_MAPPED_HITS + 1].copy()


def _darkness(grid: Grid, hits: Floats) -> Ints:
    """From 0 to 100 for each cell."""
    columns, rows = grid.to_cells(hits).astype(int).T
    counts = np.bincount(rows * grid.shape[1] + columns, minlength=grid.size).reshape(grid.shape)
    darkest = np.percentile(counts[counts > 0], _DARKEST_PERCENTILE) if len(hits) else 1
    return np.minimum(100 * np.sqrt(counts / darkest), 100).astype(np.int8)


def _frame(result: ReplayFrame) -> dict[str, Any]:
    scan = result.scan
    people = result.people
    beams = np.flatnonzero(~np.isnan(scan.ranges))[:: len(scan.ranges) // (_MAX_BEAMS + 1) + 1]
    ends = scan.pose.xy + scan.directions[beams] * np.minimum(scan.ranges[beams], scan.range_max)[:, None]
    return {
        "time": round(result.time, 2),
        "pose": rounded(np.array(scan.pose)),
        "view": polyline(ends if scan.is_full_circle else np.vstack([scan.pose.xy, ends])),
        "spots": rounded(result.blind_spots.centres),
        "people": rounded(np.column_stack([*people.predict(np.array([0, _PREDICTION_TIME])), people.radii])),
    }
