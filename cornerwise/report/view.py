"""One run, as the values that the page's template and script need."""

import dataclasses
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from cornerwise.report.causes import episodes
from cornerwise.report.drawing import map_image, polyline, rounded
from cornerwise.runner.result import RunResult, Snapshot
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.geometry import Floats, Pose
from cornerwise_core.spatial.trace import Trace
from cornerwise_sim.contact import gap_to_discs
from cornerwise_sim.crowd import Crowd
from cornerwise_sim.scenarios.scenario import Scenario

_MARGIN = 2.0  # m
_MAX_WHOLE_WORLD_SIZE = 25.0  # m; walls that span less are shown whole
_PREDICTION_TIME = 2.0  # s
_MAX_SAMPLES = 3000  # instants of one run, roughly, so that a browser can still open the report of a long one
_MIN_POSE_STRIDE = 4  # trace rows between drawn poses
_MIN_SPEED_STRIDE = 2  # trace rows between points of the speed chart
_MAX_PLAN_POINTS = 60
_WALL_MARGIN = 0.5  # m round a world that is shown whole
_MIN_HEIGHT_RATIO = 0.6  # of the view's height to its width


def view(scenario: Scenario, run: RunResult, robot: RobotParams) -> dict[str, Any]:
    trace = run.trace
    shown = np.unique(
        [*range(0, len(trace.rows), max(_MIN_POSE_STRIDE, len(trace.rows) // _MAX_SAMPLES)), len(trace.rows) - 1]
    )
    closest = math.inf
    people = []
    is_shown = np.isin(np.arange(len(trace.rows)), shown)
    for (_, x, y, yaw, _, _), discs, keep in zip(trace.rows, people_along(scenario, trace), is_shown, strict=True):
        closest = min(closest, gap_to_discs(robot.shape, x, y, yaw, discs))
        if keep:
            people.append(discs)
    tracks = [track for track in np.array(people).swapaxes(0, 1) if not np.isnan(track).all()]
    low, high = _extent(scenario, trace)
    held_back = episodes(run)
    return {
        "scenario": scenario,
        "run": run,
        "robot": robot,
        "ratio": trace.duration / scenario.reference_time if scenario.reference_time else None,
        "closest": max(closest, 0.0) if math.isfinite(closest) else None,
        "box": [low[0], -high[1], *(high - low)],
        "image": map_image(scenario.map.grid, scenario.map.cells, low, high) if scenario.map else None,
        "path": polyline(trace.points[shown]),
        "walks": [polyline(track[~np.isnan(track[:, 0]), :2]) for track in tracks],
        "speeds": polyline(
            np.column_stack([trace.times, trace.speeds])[:: max(_MIN_SPEED_STRIDE, len(trace.rows) // _MAX_SAMPLES)]
        ),
        "slowest": min(float(trace.speeds.min()), 0.0),
        "episodes": held_back,
        "replay": {
            "robot": rounded(np.column_stack([trace.rows[:, :3], np.unwrap(trace.yaws), trace.speeds])[shown]),
            "people": [[None if np.isnan(row[0]) else rounded(row[:3]) for row in track] for track in tracks],
            "frames": [_frame(frame) for frame in run.frames[:: len(run.frames) // _MAX_SAMPLES + 1]],
            "episodes": [{**dataclasses.asdict(episode), "text": episode.text} for episode in held_back],
        },
    }


def people_along(scenario: Scenario, trace: Trace) -> Iterator[Floats]:
    """Everyone's true disc at each row of the trace, as `Crowd.discs` gives them."""
    crowd = Crowd(scenario.people)
    before = scenario.start
    for time, x, y, *_ in trace.rows.tolist():
        here = Pose(x, y)
        crowd.notice(time, before, here)
        before = here
        yield crowd.discs(time)


def _extent(scenario: Scenario, trace: Trace) -> tuple[Floats, Floats]:
    path = np.vstack([trace.points, scenario.goal.position])
    walls = scenario.walls.reshape(-1, 2)
    if len(walls) and not scenario.map and np.ptp(walls, axis=0).max() < _MAX_WHOLE_WORLD_SIZE:
        everything = np.vstack([path, walls])
        return everything.min(axis=0) - _WALL_MARGIN, everything.max(axis=0) + _WALL_MARGIN
    middle = (path.min(axis=0) + path.max(axis=0)) / 2
    size = np.ptp(path, axis=0) + 2 * _MARGIN
    size = np.maximum(size, size[::-1] * [1.0, _MIN_HEIGHT_RATIO])
    return middle - size / 2, middle + size / 2


def _frame(frame: Snapshot) -> dict[str, Any]:
    people = frame.people.walking_at(frame.people.time)
    spots = frame.blind_spots
    return {
        "time": round(frame.time, 2),
        "plan": polyline(np.vstack([frame.plan[:: len(frame.plan) // _MAX_PLAN_POINTS + 1], frame.plan[-1:]])),
        "candidates": "".join(f"M{polyline(line)}" for line in frame.candidates),
        "chosen": polyline(frame.chosen),
        "people": rounded(np.column_stack([*people.predict(np.array([0, _PREDICTION_TIME])), people.radii])),
        "spots": rounded(np.column_stack([spots.centres, spots.radii])),
        "limit": round(frame.speed_limit, 2) if math.isfinite(frame.speed_limit) else None,
    }
