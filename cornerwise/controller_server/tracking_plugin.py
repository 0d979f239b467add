"""Offers the trajectory tracker to the controller, under the id `TrackTrajectory`."""

from cornerwise_core.config.params import Settings
from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Pose, Twist
from cornerwise_core.spatial.path import Path
from dwv_planner.controller_plugin import Steering
from dwv_planner.scene import Scene
from flow_planner.tracking.tracker import TrajectoryTracker

TRACKING_ID = "TrackTrajectory"


class TrackingSteering:
    def __init__(self, settings: Settings) -> None:
        self._tracker = TrajectoryTracker(settings)

    def follow(self, path: Path, arrival: float | None) -> None:
        self._tracker.follow(path, arrival)

    def steer(self, time: float, scene: Scene, measured: Twist, path_frame: Pose) -> Twist | None:
        limit, walking = scene.limits.max_speed, scene.people.walking_at(scene.people.time)
        return self._tracker.step(time, scene.pose, measured, scene.obstacles, walking, limit, path_frame)


def steering_for(controller_id: str, settings: Settings) -> Steering | None:
    """None is the local planner."""
    if controller_id not in ("FollowPath", TRACKING_ID):
        raise InputError(f"navigator.controller_id is '{controller_id}'; expected 'FollowPath' or '{TRACKING_ID}'")
    return TrackingSteering(settings) if controller_id == TRACKING_ID else None
