"""One run, as the values that the page's template and script need."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cornerwise.report.causes import Episode, episodes
from cornerwise.report.drawing import map_image, polyline, rounded
from cornerwise.report.encounters import PASSING_GAP, encounters
from cornerwise.report.incidents import Incident, incidents
from cornerwise.report.lapses import lapses
from cornerwise.report.motion import Motion
from cornerwise.runner.result import RunResult, Snapshot
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.geometry import Floats, Ints, Pose
from cornerwise_core.spatial.trace import Trace
from cornerwise_sim.scenarios.scenario import Goal, Scenario

_MARGIN = 2.0  # m
_MAX_WHOLE_WORLD_SIZE = 25.0  # m; walls that span less are shown whole
_PREDICTION_TIME = 2.0  # s
_MAX_SAMPLES = 3000  # instants of one run, roughly, so that a browser can still open the report of a long one
_MIN_POSE_STRIDE = 4  # trace rows between drawn poses
_MIN_SPEED_STRIDE = 2  # trace rows between points of the speed chart
_MAX_PLAN_POINTS = 60
_WALL_MARGIN = 0.5  # m round a world that is shown whole
_MIN_HEIGHT_RATIO = 0.6  # of the view's height to its width
_MAX_PASSES = 6  # that are listed
_WIDE_RATIO = 2.5  # a view with more width to its height, such as a corridor's, gets the page's whole width
_MAP_PIXELS = 650  # roughly, along its longer side
_WIDE_MAP_PIXELS = 1150
_MIN_GOAL_RADIUS = 4  # label sizes
_LABEL_OFFSET = 14  # label sizes
_ARROW = np.array([[0.0, 0], [26, 0], [19, 5], [26, 0], [19, -5]])  # label sizes


def view(scenario: Scenario, run: RunResult, robot: RobotParams) -> dict[str, Any]:
    trace = run.trace
    motion = Motion(trace)
    met = list(encounters(scenario, motion, run.people, robot.shape))
    faults = lapses(scenario, motion, met)
    happened = incidents(run, met, faults)
    passes = sorted((each for each in met if each.gap < PASSING_GAP), key=lambda each: each.gap)
    held_back = episodes(run)
    rows = len(trace.rows)
    shown = np.unique([*range(0, rows, max(_MIN_POSE_STRIDE, rows // _MAX_SAMPLES)), rows - 1])
    walks = _walks(scenario, run, shown)
    low, high = _extent(scenario, trace)
    width, height = (high - low).tolist()
    is_wide = width > _WIDE_RATIO * height
    label_size = width / _WIDE_MAP_PIXELS if is_wide else max(width, height) / _MAP_PIXELS  # m; about a pixel
    return {
        "scenario": scenario,
        "run": run,
        "robot": robot,
        "ratio": trace.duration / scenario.reference_time if scenario.reference_time else None,
        "closest": min(met, key=lambda each: each.gap, default=None),
        "passes": sorted(passes[:_MAX_PASSES], key=lambda each: each.time),
        "passed": len(passes),
        "lapses": faults,
        "incidents": happened,
        "episodes": held_back,
        "box": [low[0], -high[1], *(high - low)],
        "is_wide": is_wide,
        "label_size": label_size,
        "image": map_image(scenario.map.grid, scenario.map.cells, low, high) if scenario.map else None,
        "goals": [_goal(goal, label_size) for goal in scenario.goals],
        "path": polyline(trace.points[shown]),
        "marks": [(each.kind, motion.points[np.abs(motion.times - each.time).argmin()]) for each in happened],
        "walks": [polyline(walk[~np.isnan(walk[:, 0])]) for walk in walks.values()],
        "speeds": polyline(
            np.column_stack([trace.times, trace.speeds])[:: max(_MIN_SPEED_STRIDE, rows // _MAX_SAMPLES)]
        ),
        "slowest": min(float(trace.speeds.min()), 0.0),
        "replay": {
            "start": _opening_time(trace, happened, held_back),
            "labelSize": label_size,
            "robot": rounded(np.column_stack([trace.rows[:, :3], np.unwrap(trace.yaws), trace.speeds])[shown]),
            "people": [
                {
                    "id": number,
                    "radius": scenario.people[number].radius,
                    "walk": [None if math.isnan(x) else (x, y) for x, y in rounded(walk)],
                }
                for number, walk in walks.items()
            ],
            "frames": [_frame(frame) for frame in run.frames[:: len(run.frames) // _MAX_SAMPLES + 1]],
            "episodes": [{**dataclasses.asdict(episode), "text": episode.text} for episode in held_back],
        },
    }


def _walks(scenario: Scenario, run: RunResult, shown: Ints) -> dict[int, Floats]:
    """Each person's places at the shown rows of the trace, by their number; NaN while they are absent."""
    places = run.people.positions(run.trace.times, len(scenario.people))[shown].swapaxes(0, 1)
    return {number: walk for number, walk in enumerate(places) if not np.isnan(walk).all()}


def _opening_time(trace: Trace, happened: Sequence[Incident], held_back: Sequence[Episode]) -> float:
    """The replay opens on what a reader comes for: a failure, or else a slow-down, or else a lapse."""
    failures = [each.time for each in happened if each.kind == "failure"]
    slow_downs = [(each.start + each.end) / 2 for each in held_back]
    return [*failures, *slow_downs, *(each.time for each in happened), trace.duration][0]


def _goal(goal: Goal, label_size: float) -> dict[str, Any]:
    radius = max(goal.tolerance, _MIN_GOAL_RADIUS * label_size)
    x, y = goal.position
    arrow = "" if goal.heading is None else polyline(Pose(x, y, goal.heading).apply(label_size * _ARROW))
    label_at = goal.position + np.array([0, radius + _LABEL_OFFSET * label_size])
    return {"position": goal.position, "radius": radius, "heading": arrow, "label_at": label_at}


def _extent(scenario: Scenario, trace: Trace) -> tuple[Floats, Floats]:
    path = np.vstack([trace.points, *(goal.position for goal in scenario.goals)])
    walls = np.vstack([scenario.walls, scenario.glass]).reshape(-1, 2)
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
        "status": frame.status.replace("_", " "),
        "limit": round(frame.speed_limit, 2) if math.isfinite(frame.speed_limit) else None,
    }
