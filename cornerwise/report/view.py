"""One run, as the values that the page's template and script need."""

import dataclasses
import math
from typing import Any

import numpy as np

from cornerwise.report.causes import episodes
from cornerwise.report.drawing import map_image, polyline, rounded
from cornerwise.run import Frame, Run
from cornerwise_core.geometry import Floats, Pose
from cornerwise_core.robot import RobotParams
from cornerwise_core.trace import Trace
from cornerwise_sim.contact import gap_to_discs
from cornerwise_sim.crowd import Crowd
from cornerwise_sim.scenario import Scenario

_MARGIN = 2.0  # m
_WHOLE_WORLD = 25.0  # m; walls that span less are shown whole
_PREDICTED_FOR = 2.0  # s


def view(scenario: Scenario, run: Run, robot: RobotParams) -> dict[str, Any]:
    trace = run.trace
    people = people_along(scenario, trace)
    gaps = [
        gap_to_discs(robot.shape, row[1], row[2], row[3], discs) for row, discs in zip(trace.rows, people, strict=True)
    ]
    shown = np.unique([*range(0, len(people), 4), len(people) - 1])
    tracks = [track for track in people[shown].swapaxes(0, 1) if not np.isnan(track).all()]
    low, high = _extent(scenario, trace)
    held_back = episodes(run)
    return {
        "scenario": scenario,
        "run": run,
        "robot": robot,
        "ratio": trace.duration / scenario.reference_time if scenario.reference_time else None,
        "closest": max(min(gaps), 0.0) if math.isfinite(min(gaps)) else None,
        "box": [low[0], -high[1], *(high - low)],
        "image": map_image(scenario.map, low, high) if scenario.map else None,
        "path": polyline(trace.points[shown]),
        "walks": [polyline(track[~np.isnan(track[:, 0]), :2]) for track in tracks],
        "speeds": polyline(np.column_stack([trace.times, trace.speeds])[::2]),
        "slowest": min(float(trace.speeds.min()), 0.0),
        "episodes": held_back,
        "replay": {
            "robot": rounded(np.column_stack([trace.rows[:, :3], np.unwrap(trace.yaws), trace.speeds])[shown]),
            "people": [[None if np.isnan(row[0]) else rounded(row[:3]) for row in track] for track in tracks],
            "frames": [_frame(frame) for frame in run.frames],
            "episodes": [{**dataclasses.asdict(episode), "text": episode.text} for episode in held_back],
        },
    }


def people_along(scenario: Scenario, trace: Trace) -> Floats:
    """Everyone's true disc at each row of the trace: [row, person, x y radius height]."""
    crowd, before, discs = Crowd(scenario.people), scenario.start, []
    for time, x, y, *_ in trace.rows.tolist():
        crowd.notice(time, before, before := Pose(x, y))
        discs.append(crowd.discs(time))
    return np.array(discs)


def _extent(scenario: Scenario, trace: Trace) -> tuple[Floats, Floats]:
    way, walls = np.vstack([trace.points, scenario.goal.position]), scenario.walls.reshape(-1, 2)
    if len(walls) and not scenario.map and np.ptp(walls, axis=0).max() < _WHOLE_WORLD:
        everything = np.vstack([way, walls])
        return everything.min(axis=0) - 0.5, everything.max(axis=0) + 0.5
    middle, size = (way.min(axis=0) + way.max(axis=0)) / 2, np.ptp(way, axis=0) + 2 * _MARGIN
    size = np.maximum(size, size[::-1] * [1.0, 0.6])
    return middle - size / 2, middle + size / 2


def _frame(frame: Frame) -> dict[str, Any]:
    people, spots = frame.people.walking_at(frame.people.time), frame.blind_spots
    return {
        "time": round(frame.time, 2),
        "plan": polyline(np.vstack([frame.plan[:: len(frame.plan) // 60 + 1], frame.plan[-1:]])),
        "candidates": "".join(f"M{polyline(line)}" for line in frame.candidates),
        "chosen": polyline(frame.chosen),
        "people": rounded(np.column_stack([*people.predict(np.array([0, _PREDICTED_FOR])), people.radii])),
        "spots": rounded(np.column_stack([spots.centres, spots.radii])),
        "limit": round(frame.speed_limit, 2) if math.isfinite(frame.speed_limit) else None,
    }
