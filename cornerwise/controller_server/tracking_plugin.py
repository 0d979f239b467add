"""Offers the trajectory tracker to the controller, under the id `TrackTrajectory`."""

from cornerwise_core.config.params import Settings
from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Pose, Twist
from cornerwise_core.spatial.path import Path
from dwv_planner.controller_plugin import ControllerPlugin
from dwv_planner.planning_context import PlanningContext
from flow_planner.tracking.tracker import TrajectoryTracker

TRACKING_ID = "TrackTrajectory"


class TrackingPlugin:
    def __init__(self, settings: Settings) -> None:
        self._tracker = TrajectoryTracker(settings)

    def follow(self, path: Path, arrival: float | None) -> None:
        self._tracker.follow(path, arrival)

    def compute_velocity(
        self, time: float, context: PlanningContext, measured: Twist, path_frame: Pose
    ) -> Twist | None:
        limit = context.limits.max_speed
        walking = context.people.walking_at(context.people.time)
        return self._tracker.step(time, context.pose, measured, context.obstacles, walking, limit, path_frame)


def plugin_for(controller_id: str, settings: Settings) -> ControllerPlugin | None:
    """None is the local planner."""
    if controller_id not in ("FollowPath", TRACKING_ID):
        raise InputError(f"navigator.controller_id is '{controller_id}'; expected 'FollowPath' or '{TRACKING_ID}'")
    return TrackingPlugin(settings) if controller_id == TRACKING_ID else None
