"""The parts of a scenario. Units are metres, seconds and radians, unless a name says otherwise."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from cornerwise_core.config.params import Value
from cornerwise_core.geometry import Floats, Pose
from cornerwise_core.io import size_limits
from cornerwise_core.maps import OccupancyMap, draw_walls
from cornerwise_core.spatial.grid import Grid
from cornerwise_sim.rough import RoughPatch
from cornerwise_sim.sensors.profiles import Profile

_WALL_MAP_RESOLUTION = 0.05  # m
_WALL_MAP_MARGIN = 4.0  # m


@dataclass(frozen=True)
class Laser:
    fov_deg: float = 240.0
    beams: int = 667
    range: float = 5.6
    mount: Pose = field(default_factory=Pose)  # in the base frame
    profile: Profile | None = None  # None is an ideal scanner

    def replaced_by(self, profile: Profile) -> Laser:
        """That scanner, on this one's mount."""
        return Laser(profile.fov_deg, profile.beams, profile.range_max, self.mount, profile)


@dataclass(frozen=True, eq=False)
class Goal:
    position: Floats
    tolerance: float
    checkpoints: Floats


@dataclass(frozen=True, eq=False)
class Obstacle:
    """A disc (one point and a radius) or a polygon (its corners and no radius)."""

    points: Floats
    radius: float
    height: float  # of its top
    elevation: float = 0.0  # of its underside


@dataclass(frozen=True)
class FixedSensor:
    name: str
    kind: str  # "detections" or "depth"
    pose: Pose
    height: float
    fov: float
    range: float


@dataclass(frozen=True, eq=False)
class Person:
    radius: float
    path: Floats  # rows of t, x, y
    trigger: Floats | None
    reacts: bool = False


@dataclass(frozen=True, eq=False)
class Circle:
    centre: Floats
    radius: float


@dataclass(frozen=True)
class Manners:
    """What a polite run keeps to. It is for scoring only; the robot is not told."""

    within: float = math.inf  # the time to arrive in
    swing_deg: float = math.inf  # the most that the heading may leave the starting one by
    keep: str = ""  # the side to pass people on: "left", "right", or empty for either
    avoid: Circle | None = None  # lies between people who are talking


@dataclass(frozen=True)
class Route:
    text: str


@dataclass(frozen=True)
class WallLap:
    side: str
    distance: float
    sensor: str


@dataclass(frozen=True, eq=False)
class Scenario:
    file: Path
    name: str
    time_limit: float
    reference_time: float | None
    start: Pose
    robot: Mapping[str, Value]  # parameter overrides, by full name
    laser: Laser
    goal: Goal
    map: OccupancyMap | None
    walls: Floats
    obstacles: tuple[Obstacle, ...]
    people: tuple[Person, ...]
    task: Route | WallLap | None
    fixed_sensors: tuple[FixedSensor, ...] = ()
    rough: tuple[RoughPatch, ...] = ()
    manners: Manners = field(default_factory=Manners)

    @property
    def where(self) -> str:
        return f"{self.file}: {self.name}"

    @property
    def anyone_reacts(self) -> bool:
        return any(person.reacts for person in self.people)

    @property
    def has_prior_map(self) -> bool:
        return self.task is None and (self.map is not None or len(self.walls) > 0)

    def prior_map(self) -> OccupancyMap | None:
        """What the robot knows beforehand: the map and the walls, but no obstacles."""
        if not self.has_prior_map:
            return None
        if self.map:
            grid = self.map.grid
            cells = self.map.cells.copy()
        else:
            extent = np.vstack([self.walls.reshape(-1, 2), self.start.xy, self.goal.position])
            grid = Grid.covering(extent, _WALL_MAP_MARGIN, _WALL_MAP_RESOLUTION)
            size_limits.MAP_CELLS.check(grid.size, f"{self.where}: the map of its walls, {grid.describe()},")
            cells = np.zeros(grid.shape, np.int8)
        draw_walls(grid, self.walls, cells)
        return OccupancyMap(grid, cells)
