"""The record of one scenario's run."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np

from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.geometry import Floats, Pose
from cornerwise_core.spatial.path import Path
from cornerwise_core.spatial.trace import Trace
from cornerwise_core.tracks import Tracks
from cornerwise_sim.people_trace import PeopleTrace
from cornerwise_sim.simulation import Outcome
from dwv_planner.local_planner import LocalPlan
from wall_follow_bt import Pilot


def _no_points() -> Floats:
    return np.empty((0, 2))


@dataclass(frozen=True, eq=False)
class Snapshot:
    """What the robot knew and meant to do at one instant."""

    time: float
    plan: Floats = field(default_factory=_no_points)
    candidates: list[Floats] = field(default_factory=list)
    chosen: Floats = field(default_factory=_no_points)
    people: Tracks = field(default_factory=Tracks)
    blind_spots: BlindSpots = field(default_factory=BlindSpots)
    speed_limit: float = math.inf  # m/s
    held_back_by: str = ""
    status: str = ""  # what the robot said that it was doing

    def with_plans(self, path: Path | None, local: LocalPlan | None) -> Snapshot:
        planned = replace(self, plan=path.points) if path else self
        if local is None:
            return planned
        chosen = local.chosen[::2, :2]
        return replace(planned, candidates=list(local.sample()), chosen=chosen, held_back_by=local.held_back_by)

    def with_pilot(self, pilot: Pilot) -> Snapshot:
        chosen = _no_points() if pilot.subgoal is None else np.array([pilot.odometry.xy, pilot.subgoal])
        return replace(self, chosen=chosen, held_back_by="no safe move" if pilot.held_for else "")

    def placed(self, odom_in_map: Pose) -> Snapshot:
        """Move into the map frame what the nodes keep in odometry, which is all but the plan."""
        return replace(
            self,
            candidates=[odom_in_map.apply(line) for line in self.candidates],
            chosen=odom_in_map.apply(self.chosen),
            people=self.people.moved(odom_in_map),
            blind_spots=self.blind_spots.moved(odom_in_map),
        )


@dataclass(frozen=True, eq=False)
class RunResult:
    outcome: Outcome
    trace: Trace
    note: str = ""  # why the navigator gave up, or by how much a goal that it called a success was missed
    frames: list[Snapshot] = field(default_factory=list)  # in the map frame
    people: PeopleTrace = field(default_factory=PeopleTrace)  # everyone's true positions, at the trace's times
    gave_up_at: float | None = None  # s; when it gave up
