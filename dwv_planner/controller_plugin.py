"""What may take the local planner's place, while the controller still checks arrival, progress and sensors."""

from typing import Protocol

from cornerwise_core.geometry import Pose, Twist
from cornerwise_core.spatial.path import Path
from dwv_planner.planning_context import PlanningContext


class ControllerPlugin(Protocol):
    def follow(self, path: Path, arrival: float | None) -> None:
        """`arrival` is the time to be at the end, if one was asked for."""

    def compute_velocity(
        self, time: float, context: PlanningContext, measured: Twist, path_frame: Pose
    ) -> Twist | None:
        """The next command, or None if no move is safe."""
