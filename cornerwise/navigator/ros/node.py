"""The `navigator` node: stands in for Nav2's bt_navigator."""

import math
import sys
import time
from functools import partial

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav2_msgs import action
from nav2_msgs.action import NavigateThroughPoses, NavigateToPose

from cornerwise.navigator.follow_task import FollowTask
from cornerwise.navigator.navigate_task import NavigateTask
from cornerwise.navigator.params import FollowingParams, NavigatorParams
from cornerwise.navigator.ros.cmd_vel_watchdog import CmdVelWatchdog
from cornerwise.navigator.ros.server_clients import NavServerClients
from cornerwise.navigator.ros.target_source import TargetSource
from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Pose
from cornerwise_core.io.size_limits import WAYPOINTS
from cornerwise_core.names import (
    CONTROLLER_SERVER,
    FOLLOW_OBJECT,
    NAVIGATE_THROUGH_POSES,
    NAVIGATE_TO_POSE,
    NAVIGATOR,
    PLANNER_SERVER,
)
from cornerwise_core.ros.io.tf_listener import TfListener
from cornerwise_core.ros.messages import convert
from cornerwise_core.ros.node.action_server import GoalHandle, SimpleActionServer
from cornerwise_core.ros.node.lifecycle import POLL_PERIOD, ManagedNode
from cornerwise_core.ros.node.main import run_node
from cornerwise_core.ros.node.rclpy_internals import create_send_goal_client
from cornerwise_core.ros.safety.bond_monitor import BondMonitor
from cornerwise_core.safety.params import SafetyParams
from cornerwise_core.safety.timing import FaultTimeout
from cornerwise_core.spatial.path import Path
from cornerwise_core.spatial.transforms import TransformError

_SERVERS = {PLANNER_SERVER: Code.PLANNER_UNKNOWN, CONTROLLER_SERVER: Code.CONTROLLER_UNKNOWN}


class NavigatorNode(ManagedNode):
    def __init__(self) -> None:
        super().__init__(NAVIGATOR, [RobotParams, SafetyParams, NavigatorParams, FollowingParams])

    def build(self, settings: Settings) -> None:
        Path(np.eye(2)).locate(np.zeros(2), end=1.0)  # warms the kernel
        self._params = settings[NavigatorParams]
        self._robot = settings[RobotParams]
        self._frames = TfListener(self, self.names)
        self._servers = NavServerClients(self, self._params, self._tick)
        self._following = settings[FollowingParams]
        self._target_source = TargetSource(self, self._frames, self._following)
        self._task: NavigateTask | FollowTask | None = None
        self._goal: GoalHandle | None = None
        safety = settings[SafetyParams]
        self._began = 0.0
        self._has_begun = False
        self._bonds = BondMonitor(self, _SERVERS, safety.grace)
        self._patience = FaultTimeout(safety.patience)
        CmdVelWatchdog(self, safety.grace)
        self.on_abort.append(lambda _: self._end())
        serve = partial(
            SimpleActionServer,
            self,
            on_cancel=self._on_cancel,
            is_ready=lambda _: self._frames.is_localised(self.now()),
        )
        for kind, name in (NavigateToPose, NAVIGATE_TO_POSE), (NavigateThroughPoses, NAVIGATE_THROUGH_POSES):
            serve(kind, name, Code.CONTROLLER_UNKNOWN, self._on_goal, overdue=Code.CONTROLLER_TIMED_OUT)
        if kind := getattr(action, "FollowObject", None):  # from Nav2 1.3.13
            serve(kind, FOLLOW_OBJECT, Code.FOLLOWING_UNKNOWN, self._on_follow, overdue=Code.FOLLOWING_UNKNOWN)
        self._own_goals = create_send_goal_client(self, NavigateToPose, NAVIGATE_TO_POSE)
        self.create_subscription(PoseStamped, "goal_pose", self._on_goal_pose, 1)
        self.add_periodic_task(POLL_PERIOD, self._tick)

    def _on_cancel(self, goal: GoalHandle) -> None:
        if goal is self._goal:
            self._end()

    def _on_goal_pose(self, pose: PoseStamped) -> None:
        """As in Nav2, a click becomes a goal of the action, so that others can see it and cancel it."""
        goal = NavigateToPose.Goal(pose=pose)
        self._own_goals.call_async(self._own_goals.srv_type.Request(goal_id=convert.new_goal_id(), goal=goal))

    def _on_follow(self, goal: GoalHandle) -> None:
        self._replace(goal)
        self._servers.stop()
        follow_target = self._target_source.open(goal.request.pose_topic, goal.request.tracked_frame)
        duration = convert.seconds(goal.request.max_duration)
        self._task = FollowTask(follow_target, self._servers, self._following, duration if duration > 0 else math.inf)

    def _replace(self, goal: GoalHandle) -> None:
        if self._goal:
            self._goal.preempt()
        else:
            self._has_begun = False
            self._servers.start_handshake()
        self._target_source.close()
        self._task = None
        self._goal = goal
        self._began = self.now()
        self._patience.reset()

    def _on_goal(self, goal: GoalHandle) -> None:
        self._replace(goal)
        poses = goal.request.poses if goal.is_through_poses else [goal.request.pose]
        try:
            WAYPOINTS.check(len(poses), f"a list of {len(poses):,} goals", Code.NO_VALID_PATH)
            goals = [self._frames.in_map(pose, self._began) for pose in poses]
        except TransformError as error:
            self._fail(NavigationError(Code.PLANNER_TF_ERROR, f"the goal cannot be placed on the map: {error}"))
        except NavigationError as error:
            self._fail(error)
        else:
            self._task = NavigateTask(goals, self._servers, self._params)
            self._tick()

    def _tick(self) -> None:
        task = self._task
        goal = self._goal
        if task is None or goal is None:
            return
        now = self.now()
        if isinstance(task, FollowTask):
            goal.result.total_elapsed_time = convert.to_duration(now - self._began)
            goal.result.num_retries = task.searches
        try:
            may_begin = self._may_begin(now)
            if (pose := self._locate(task, now)) is None:
                return
            self._servers.check_alive()
            arrived = may_begin and task.tick(now, pose)
        except NavigationError as error:
            self._fail(error)
        else:
            if arrived:
                self._end()
                self.get_logger().info("done")
                goal.succeed()
            else:
                self._report(goal, task, pose, now)

    def _may_begin(self, now: float) -> bool:
        """Servers that have just started may not have found this node yet. Failing would use up the recoveries."""
        if not self._has_begun:
            self._bonds.watch(even_if_silent=True)
            are_ready = self._servers.handshake() and not self._bonds.missing
            self._has_begun = are_ready or abs(now - self._began) > self._params.server_timeout
        return self._has_begun

    def _locate(self, task: NavigateTask | FollowTask, now: float) -> Pose | None:
        """None while a fault may yet clear. The controller stops the robot meanwhile, or else the watchdog does."""
        try:
            pose = self._frames.robot_in_map(now)
            self._target_source.poll(now)
        except TransformError as error:
            fault = NavigationError(Code.CONTROLLER_TF_ERROR if task.path else Code.PLANNER_TF_ERROR, str(error))
        else:
            if not (self._has_begun and (name := self._bonds.missing)):
                self._patience.reset()
                return pose
            fault = NavigationError(_SERVERS[name], f"{name} has fallen silent")
        self._patience.raise_if_expired(fault, time.monotonic())
        return None

    def _report(self, goal: GoalHandle, task: NavigateTask | FollowTask, pose: Pose, now: float) -> None:
        if isinstance(task, FollowTask):
            elapsed = goal.result.total_elapsed_time
            phase = int(task.phase)
            goal.publish_feedback(
                action.FollowObject.Feedback(state=phase, following_time=elapsed, num_retries=task.searches)
            )
            return
        feedback = (NavigateThroughPoses if goal.is_through_poses else NavigateToPose).Feedback()
        feedback.current_pose = convert.pose_message(self.header(self.names.global_frame, now), pose)
        feedback.navigation_time = convert.to_duration(now - self._began)
        feedback.distance_remaining = remaining = task.distance_remaining
        feedback.estimated_time_remaining = convert.to_duration(remaining / self._robot.max_speed)
        feedback.number_of_recoveries = task.recoveries
        if goal.is_through_poses:
            feedback.number_of_poses_remaining = len(task.goals)
        goal.publish_feedback(feedback)

    def _fail(self, error: NavigationError) -> None:
        if isinstance(self._task, FollowTask) and error.code < Code.FOLLOWING_TF_ERROR:  # that action has its own codes
            lost = error.code in (Code.CONTROLLER_TF_ERROR, Code.PLANNER_TF_ERROR)
            error = NavigationError(Code.FOLLOWING_TF_ERROR if lost else Code.FAILED_TO_CONTROL, str(error))
        if self._goal:
            self._goal.fail(error)
        self._end()

    def _end(self) -> None:
        self._servers.stop()
        self._target_source.close()
        self._task = None
        self._goal = None


def main() -> int:
    return run_node(NavigatorNode)


if __name__ == "__main__":
    sys.exit(main())
