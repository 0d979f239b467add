"""Which nodes a scenario needs, and which goal sets them going."""

import math
from typing import Any, NamedTuple

from geometry_msgs.msg import Point
from nav2_msgs.action import DriveOnHeading, DummyBehavior, NavigateToPose
from std_msgs.msg import Header, String

from cornerwise.graph import NODES, NodeSpec
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Pose
from cornerwise_core.ros.messages import convert
from cornerwise_sim.scenarios.scenario import Route, Scenario
from wall_follow_bt.params import WallFollowParams


class GoalRequest(NamedTuple):
    nodes: list[NodeSpec]
    action: Any
    name: str
    goal: Any


def request_for(scenario: Scenario, settings: Settings) -> GoalRequest:
    if (task := scenario.task) is None:
        pose = convert.pose_message(
            Header(frame_id=settings[FrameAndTopicParams].global_frame), Pose(*scenario.goal.position)
        )
        nodes = [node for node in NODES if node.name != "wall_follow_server"]
        return GoalRequest(nodes, NavigateToPose, "navigate_to_pose", NavigateToPose.Goal(pose=pose))
    # The blind spots come from the laser, which a robot that steers by sonar does not have.
    names = {
        "simulator",
        "wall_follow_server",
        *(["blind_spot_layer"] if settings[WallFollowParams].sensor == "laser" else []),
    }
    nodes = [node for node in NODES if node.name in names]
    if isinstance(task, Route):
        return GoalRequest(nodes, DummyBehavior, "follow_route", DummyBehavior.Goal(command=String(data=task.text)))
    return GoalRequest(nodes, DriveOnHeading, f"follow_{task.side}_wall", DriveOnHeading.Goal(target=Point(x=math.inf)))
