"""The record of one scenario's run."""

from dataclasses import dataclass, field

from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.geometry import Floats
from cornerwise_core.trace import Trace
from cornerwise_core.tracks import Tracks
from cornerwise_sim.simulation import Outcome


@dataclass(frozen=True, eq=False)
class Frame:
    """What the robot knew and meant to do at one instant, in the map frame."""

    time: float
    plan: Floats
    candidates: list[Floats]
    chosen: Floats
    people: Tracks
    blind_spots: BlindSpots
    speed_limit: float  # set by blind spots, or inf
    held_back_by: str


@dataclass(frozen=True, eq=False)
class Run:
    outcome: Outcome
    trace: Trace
    note: str = ""  # why the navigator gave up, if it did
    frames: list[Frame] = field(default_factory=list)
