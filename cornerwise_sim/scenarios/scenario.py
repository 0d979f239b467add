"""The parts of a scenario. Units are metres, seconds and radians, unless a name says otherwise."""

from __future__ import annotations

import math
import re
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
    """The end of a run, or a stop on the way."""

    position: Floats
    tolerance: float
    checkpoints: Floats
    heading: float | None = None  # None is any
    heading_tolerance: float = 0.1
    wait: float = 0.0  # at rest there

    def errors(self, pose: Pose) -> tuple[float, float]:
        """How far a pose is from it, in distance and in angle."""
        angle = 0.0 if self.heading is None else abs(math.remainder(pose.yaw - self.heading, math.tau))
        return math.dist(pose[:2], self.position), angle

    def is_met_by(self, pose: Pose) -> bool:
        distance, angle = self.errors(pose)
        return distance <= self.tolerance and angle <= self.heading_tolerance


@dataclass(frozen=True, eq=False)
class SpeedZone:
    corners: Floats
    max_speed: float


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

    @property
    def needs_localiser(self) -> bool:
        """Whether it begins with `Use_map.`"""
        words = re.sub(r"#[^\r\n]*", "", self.text)
        return bool(re.match(r"\W*use[\s_]+map\s*\.", words, re.IGNORECASE))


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
    glass: Floats = field(default_factory=lambda: np.empty((0, 4)))  # walls that light passes through
    stops: tuple[Goal, ...] = ()
    keep_out: tuple[Floats, ...] = ()  # the corners of each zone
    speed_zones: tuple[SpeedZone, ...] = ()

    @property
    def where(self) -> str:
        return f"{self.file}: {self.name}"

    @property
    def goals(self) -> tuple[Goal, ...]:
        return (*self.stops, self.goal)

    def goal_name(self, index: int) -> str:
        return f"stop {index + 1}" if index < len(self.stops) else "the goal"

    @property
    def has_localisation(self) -> bool:
        """A task gets none, unless it has zones to keep to, or is a route that asks for it."""
        is_asked_for = isinstance(self.task, Route) and self.task.needs_localiser
        return self.task is None or is_asked_for or bool(self.keep_out or self.speed_zones)

    @property
    def anyone_reacts(self) -> bool:
        return any(person.reacts for person in self.people)

    @property
    def has_prior_map(self) -> bool:
        return self.task is None and (self.map is not None or len(self.walls) + len(self.glass) > 0)

    def prior_map(self) -> OccupancyMap | None:
        """What the robot knows beforehand: the map, the walls and the glass, but no obstacles."""
        if not self.has_prior_map:
            return None
        walls = np.vstack([self.walls, self.glass])
        if self.map:
            grid = self.map.grid
            cells = self.map.cells.copy()
        else:
            extent = np.vstack([walls.reshape(-1, 2), self.start.xy, *(goal.position for goal in self.goals)])
            grid = Grid.covering(extent, _WALL_MAP_MARGIN, _WALL_MAP_RESOLUTION)
            size_limits.MAP_CELLS.check(grid.size, f"{self.where}: the map of its walls, {grid.describe()},")
            cells = np.zeros(grid.shape, np.int8)
        draw_walls(grid, walls, cells)
        return OccupancyMap(grid, cells)
