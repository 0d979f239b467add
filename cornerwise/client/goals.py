"""Each of the client's goals, as a request to one of Nav2's actions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from geometry_msgs.msg import Point
from nav2_msgs import action
from std_msgs.msg import Header, String

from cornerwise.client.progress import Progress
from cornerwise_core.errors import GraphError
from cornerwise_core.geometry import Pose
from cornerwise_core.names import (
    FOLLOW_OBJECT,
    FOLLOW_ROUTE,
    FOLLOW_WALL,
    NAVIGATE_THROUGH_POSES,
    NAVIGATE_TO_POSE,
    NAVIGATOR,
    WALL_FOLLOW_SERVER,
)
from cornerwise_core.ros.messages.convert import pose_message, seconds, to_duration, to_transform


@dataclass(frozen=True)
class GoalRequest:
    server: str
    name: str
    kind: Any
    goal: Any
    read_feedback: Callable[[Any], Progress] = lambda _: Progress()
    on_step: Callable[[str], None] | None = None


def go_to(pose: Pose, frame: str) -> GoalRequest:
    goal = action.NavigateToPose.Goal(pose=pose_message(Header(frame_id=frame), pose))
    return GoalRequest(NAVIGATOR, NAVIGATE_TO_POSE, action.NavigateToPose, goal, _read_trip)


def go_through(poses: Sequence[Pose], frame: str) -> GoalRequest:
    goal = action.NavigateThroughPoses.Goal(poses=[pose_message(Header(frame_id=frame), pose) for pose in poses])
    return GoalRequest(NAVIGATOR, NAVIGATE_THROUGH_POSES, action.NavigateThroughPoses, goal, _read_trip)


def follow_wall(side: str, distance: float, speed: float) -> GoalRequest:
    goal = action.DriveOnHeading.Goal(target=Point(x=distance), speed=speed)
    return GoalRequest(WALL_FOLLOW_SERVER, FOLLOW_WALL[side], action.DriveOnHeading, goal, _read_wall)


def run_route(text: str, on_step: Callable[[str], None] | None) -> GoalRequest:
    goal = action.DummyBehavior.Goal(command=String(data=text))
    return GoalRequest(WALL_FOLLOW_SERVER, FOLLOW_ROUTE, action.DummyBehavior, goal, on_step=on_step)


def follow_person(frame: str, topic: str, duration: float) -> GoalRequest:
    if not hasattr(action, "FollowObject"):
        raise GraphError("following a person needs nav2_msgs 1.3.13 or later")
    goal = action.FollowObject.Goal(tracked_frame=frame, pose_topic=topic, max_duration=to_duration(duration))
    return GoalRequest(NAVIGATOR, FOLLOW_OBJECT, action.FollowObject, goal, _read_following)


def _read_trip(feedback: Any) -> Progress:
    place = feedback.current_pose.pose
    pose = to_transform(place.position, place.orientation).pose
    return Progress(seconds(feedback.navigation_time), pose, remaining=feedback.distance_remaining)


def _read_wall(feedback: Any) -> Progress:
    return Progress(travelled=feedback.distance_traveled)


def _read_following(feedback: Any) -> Progress:
    return Progress(seconds(feedback.following_time))
