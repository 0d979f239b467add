"""Which nodes a scenario needs, and which goals set them going."""

import math

from cornerwise import graph
from cornerwise.client import goals
from cornerwise.runner.job import goal_pose
from cornerwise_core.config.frames_and_topics import FrameAndTopicParams
from cornerwise_core.config.params import Settings
from cornerwise_sim.params import SimParams
from cornerwise_sim.scenarios.scenario import Route, Scenario
from people_tracker.params import TrackerParams
from wall_follow_bt.params import WallFollowParams


def goals_for(scenario: Scenario, settings: Settings) -> list[goals.GoalRequest]:
    task = scenario.task
    if task is None:
        frame = settings[FrameAndTopicParams].global_frame
        return [goals.go_to(goal_pose(scenario, index), frame) for index in range(len(scenario.goals))]
    if isinstance(task, Route):
        return [goals.run_route(task.text, None)]
    return [goals.follow_wall(task.side, math.inf, 0.0)]


def nodes_for(scenario: Scenario, settings: Settings) -> list[graph.NodeSpec]:
    if scenario.task:
        # The blind spots come from the laser, which a robot that steers by sonar does not have.
        has_laser = settings[WallFollowParams].sensor == "laser"
        return [graph.SIMULATOR, *([graph.LAYER] if has_laser else []), graph.WALL_FOLLOWER]
    unused = [graph.WALL_FOLLOWER]
    if not scenario.rough:
        unused.append(graph.GOVERNOR)
    if uses_true_tracks(settings):
        unused.append(graph.TRACKER)
    return [node for node in graph.NODES if node not in unused]


def uses_true_tracks(settings: Settings) -> bool:
    """Whether the simulator stands in for the tracker."""
    return settings[SimParams].true_tracks and settings[TrackerParams].enabled
