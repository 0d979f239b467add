"""The record of one scenario's run."""

from dataclasses import dataclass, field, replace

from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.geometry import Floats, Pose
from cornerwise_core.spatial.trace import Trace
from cornerwise_core.tracks import Tracks
from cornerwise_sim.simulation import Outcome


@dataclass(frozen=True, eq=False)
class Snapshot:
    """What the robot knew and meant to do at one instant, in the map frame."""

    time: float
    plan: Floats
    candidates: list[Floats]
    chosen: Floats
    people: Tracks
    blind_spots: BlindSpots
    speed_limit: float  # set by blind spots, or inf
    held_back_by: str

    def placed(self, odom_in_map: Pose) -> "Snapshot":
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
    note: str = ""  # why the navigator gave up, if it did
    frames: list[Snapshot] = field(default_factory=list)
