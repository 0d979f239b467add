"""Runs a plugin of the first release, which has `steer` in place of `compute_velocity` and reads a scene."""

from typing import Any, NamedTuple, Protocol, cast

from cornerwise_core.geometry import Pose, Twist
from cornerwise_core.spatial.path import Path
from dwv_planner.controller_plugin import ControllerPlugin
from dwv_planner.planning_context import PlanningContext

_CONTEXT_NAMES = {
    "guide": "reference_path",
    "room_behind": "free_distance_behind",
    "intended": "previous_trajectory",
    "forecast": "prediction",
    "is_cramped": "cannot_rotate",
    "aim": "lookahead_point",
}


class _Limits(NamedTuple):
    max_speed: float
    min_speed: float
    max_turn_rate: float
    max_accel: float
    max_turn_accel: float


class Scene:
    """A planning context under the names that `steer` knows."""

    def __init__(self, context: PlanningContext) -> None:
        self._context = context
        self.limits = _Limits(*(getattr(context.limits, name) for name in _Limits._fields))

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "_context"), _CONTEXT_NAMES.get(name, name))


class Steering(Protocol):
    def follow(self, path: Path, arrival: float | None) -> None:
        """`arrival` is the time to be at the end, if one was asked for."""

    def steer(self, time: float, scene: Scene, measured: Twist, path_frame: Pose) -> Twist | None:
        """The next command, or None if no move is safe."""


class _SteerAdapter:
    def __init__(self, steering: Steering) -> None:
        self._steering = steering

    def follow(self, path: Path, arrival: float | None) -> None:
        self._steering.follow(path, arrival)

    def compute_velocity(
        self, time: float, context: PlanningContext, measured: Twist, path_frame: Pose
    ) -> Twist | None:
        return self._steering.steer(time, Scene(context), measured, path_frame)


def as_plugin(steering: ControllerPlugin | Steering) -> ControllerPlugin:
    if hasattr(steering, "compute_velocity"):
        return cast(ControllerPlugin, steering)
    return _SteerAdapter(steering)
