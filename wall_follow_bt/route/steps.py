"""What a route means once it is parsed. Each part prints as route text. Units are metres and radians."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from cornerwise_core.geometry import Pose
from wall_follow_bt.side import Side


@dataclass(frozen=True)
class Target:
    """A point or a pose in the route's frame, or with `relative` in the robot's frame as its part of a step begins."""

    x: float
    y: float
    yaw: float | None = None
    relative: bool = False

    @property
    def pose(self) -> Pose:
        return Pose(self.x, self.y, self.yaw or 0.0)

    def __str__(self) -> str:
        heading = "" if self.yaw is None else f", {_degrees(self.yaw)}"
        return f"({self.x:.10g}, {self.y:.10g}{heading}){' relative' if self.relative else ''}"


HERE = Target(0.0, 0.0, 0.0, relative=True)


@dataclass(frozen=True)
class Line:
    through: Target = HERE

    def __str__(self) -> str:
        return f"following_line{_through(self.through)}"


@dataclass(frozen=True)
class Arc:
    side: Side
    radius: float
    through: Target = HERE

    def __str__(self) -> str:
        return f"following_{self.side.word}_arc radius {self.radius:g} m{_through(self.through)}"


@dataclass(frozen=True)
class Condition:
    """`walls` says which of left, right and front must have a wall (True) or none (False)."""

    walls: Mapping[str, bool]
    distance: float | None = None
    ordinal: int = 1

    def __str__(self) -> str:
        parts = [f"{'' if wall else 'no_'}{where}_wall" for where, wall in self.walls.items()]
        parts += [f"for {self.distance:g} m"] if self.distance is not None else []
        return " and ".join(parts) + (f" at {ordinal_word(self.ordinal)}" if self.ordinal > 1 else "")


@dataclass(frozen=True)
class Turned:
    angle: float

    def __str__(self) -> str:
        return f"turned {_degrees(self.angle)}"


@dataclass(frozen=True)
class Past:
    gate: Target

    def __str__(self) -> str:
        return f"past {self.gate}"


@dataclass(frozen=True)
class _ByWall:
    keyword: ClassVar[str]
    start: Target
    end: Target

    def __str__(self) -> str:
        return f"{self.keyword} by wall {self.start} to {self.end}"


class PoseFixed(_ByWall):
    keyword = "pose_fixed"


class Fix(_ByWall):
    keyword = "fix_pose"


@dataclass(frozen=True)
class Approach:
    """`detour` is the side on which an obstacle is kept while the robot goes round it. With None, the robot waits."""

    target: Target
    detour: Side | None = None

    def __str__(self) -> str:
        if self.detour is None:
            return f"stop_at {self.target}"
        return f"drive_to {self.target}{' following_left_wall' if self.detour is Side.LEFT else ''}"


@dataclass(frozen=True)
class Rotation:
    """By `angle`, or with `is_heading` to that heading in the route's frame."""

    angle: float
    is_heading: bool = False

    def __str__(self) -> str:
        return f"{'spin_to' if self.is_heading else 'spin'} {_degrees(self.angle)}"


@dataclass(frozen=True)
class Reverse:
    distance: float
    speed: float | None = None

    def __str__(self) -> str:
        return f"back_up {self.distance:g} m" + (f" at {self.speed:g} m/s" if self.speed else "")


Job = str | Line | Arc
Trigger = Condition | Turned | Past | PoseFixed
Action = str | Approach | Rotation | Reverse | Fix


@dataclass(frozen=True)
class Step:
    """An action alone has no job and no condition."""

    job: Job | None
    condition: Trigger | None
    action: Action

    @property
    def has_coordinates(self) -> bool:
        """Whether it names a place or a heading in the route's frame."""
        parts = [part for part in (self.job, self.condition, self.action) if not isinstance(part, str | None)]
        values = [value for part in parts for value in vars(part).values()]
        has_heading = isinstance(self.action, Rotation) and self.action.is_heading
        return has_heading or any(isinstance(value, Target) and not value.relative for value in values)

    def __str__(self) -> str:
        lead = f"Keep_on {self.job}. When {self.condition}, " if self.job else ""
        return f"{lead}Exec {self.action}."


@dataclass(frozen=True)
class Route:
    """`start` is the robot's pose on the map, if the text gives it."""

    steps: list[Step]
    uses_map: bool = False
    start: Target | None = None

    @property
    def needs_localiser(self) -> bool:
        return self.uses_map and self.start is None

    def __str__(self) -> str:
        header = [f"Use_map from {self.start}." if self.start else "Use_map."] if self.uses_map else []
        return "\n".join([*header, *map(str, self.steps)])


def ordinal_word(number: int) -> str:
    return f"{number}{'th' if 10 < number % 100 < 14 else {1: 'st', 2: 'nd', 3: 'rd'}.get(number % 10, 'th')}"


def _degrees(angle: float) -> str:
    return f"{math.degrees(angle):g} deg"


def _through(target: Target) -> str:
    return "" if target == HERE else f" through {target}"
