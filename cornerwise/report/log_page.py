"""The report of a replayed log: every hit as a map, and what was found in each of some scans."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cornerwise.replay.frames import ReplayFrame
from cornerwise.report.drawing import map_image, polyline, rounded
from cornerwise.report.templates import render
from cornerwise_core.geometry import lengths
from cornerwise_core.spatial.grid import Grid

_MAX_FRAMES = 500
_MAX_BEAMS = 360
_MAX_PIXELS = 1500  # along the longer side of the map
_DRAWN_RANGE = 12.0  # m
_MAX_PATH_POINTS = 2000
_MARGIN = 1.0  # m
_MIN_RESOLUTION = 0.05  # m
_DARKEST_PERCENTILE = 85  # of the hit counts; a cell with more hits is drawn as occupied
_PREDICTION_TIME = 1.0  # s


def write_log_report(
    file: Path, title: str, summary: str, results: Sequence[ReplayFrame], corridors: dict[str, str]
) -> None:
    shown = results[:: len(results) // _MAX_FRAMES + 1]
    path = np.array([each.scan.pose.xy for each in results])
    hits = [each.scan.points[lengths(each.scan.points - each.scan.pose.xy) < _DRAWN_RANGE] for each in results]
    everything = np.vstack([*hits, path])
    low = everything.min(axis=0) - _MARGIN
    high = everything.max(axis=0) + _MARGIN
    grid = Grid.covering(everything, _MARGIN, max(_MIN_RESOLUTION, float((high - low).max()) / _MAX_PIXELS))
    columns, rows = grid.to_cells(everything[: -len(path)]).astype(int).T
    counts = np.bincount(rows * grid.shape[1] + columns, minlength=grid.size).reshape(grid.shape)
    shades = np.minimum(
        100 * np.sqrt(counts / np.percentile(counts[counts > 0], _DARKEST_PERCENTILE) if len(rows) else counts), 100
    )
    render(
        file,
        "log.html",
        title=title,
        summary=summary,
        box=[low[0], -high[1], *(high - low)],
        image=map_image(grid, shades.astype(np.int8), low, high),
        way=polyline(path[:: len(path) // _MAX_PATH_POINTS + 1]),
        corridors=corridors,
        frames=[_frame(each) for each in shown],
    )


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
