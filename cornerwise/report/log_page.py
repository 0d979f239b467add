"""The report of a replayed log: every hit as a map, and what was found in each of some scans."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cornerwise.perception import PerceptionResult
from cornerwise.report.drawing import map_image, polyline, rounded
from cornerwise.report.templates import render
from cornerwise_core.geometry import lengths
from cornerwise_core.spatial.grid import Grid

_MOST_FRAMES = 500
_MOST_BEAMS = 360
_MOST_PIXELS = 1500
_DRAWN_RANGE = 12.0  # m


def write_log_report(
    file: Path, title: str, summary: str, percepts: Sequence[PerceptionResult], corridors: dict[str, str]
) -> None:
    shown = percepts[:: len(percepts) // _MOST_FRAMES + 1]
    way = np.array([each.scan.pose.xy for each in percepts])
    hits = [each.scan.points[lengths(each.scan.points - each.scan.pose.xy) < _DRAWN_RANGE] for each in percepts]
    everything = np.vstack([*hits, way])
    low = everything.min(axis=0) - 1
    high = everything.max(axis=0) + 1
    grid = Grid.covering(everything, 1.0, max(0.05, float((high - low).max()) / _MOST_PIXELS))
    columns, rows = grid.to_cells(everything[: -len(way)]).astype(int).T
    counts = np.bincount(rows * grid.shape[1] + columns, minlength=grid.size).reshape(grid.shape)
    shades = np.minimum(100 * np.sqrt(counts / np.percentile(counts[counts > 0], 85) if len(rows) else counts), 100)
    render(
        file,
        "log.html",
        title=title,
        summary=summary,
        box=[low[0], -high[1], *(high - low)],
        image=map_image(grid, shades.astype(np.int8), low, high),
        way=polyline(way[:: len(way) // 2000 + 1]),
        corridors=corridors,
        frames=[_frame(each) for each in shown],
    )


def _frame(percept: PerceptionResult) -> dict[str, Any]:
    scan = percept.scan
    people = percept.people
    beams = np.flatnonzero(~np.isnan(scan.ranges))[:: len(scan.ranges) // (_MOST_BEAMS + 1) + 1]
    ends = scan.pose.xy + scan.directions[beams] * np.minimum(scan.ranges[beams], scan.range_max)[:, None]
    return {
        "time": round(percept.time, 2),
        "pose": rounded(np.array(scan.pose)),
        "view": polyline(ends if scan.is_full_circle else np.vstack([scan.pose.xy, ends])),
        "spots": rounded(percept.blind_spots.centres),
        "people": rounded(np.column_stack([*people.predict(np.array([0, 1.0])), people.radii])),
    }
