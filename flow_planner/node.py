"""The `planner_server` node: Nav2's planning actions."""

import math
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor

from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import ComputePathThroughPoses, ComputePathToPose
from nav2_msgs.srv import ClearEntireCostmap
from nav_msgs.msg import OccupancyGrid, Odometry, Path
from trajectory_msgs.msg import MultiDOFJointTrajectory

from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.costmap.params import CostmapParams
from cornerwise_core.errors import Code, InputError, NavigationError
from cornerwise_core.geometry import Twist
from cornerwise_core.params import Settings
from cornerwise_core.robot import RobotParams
from cornerwise_core.ros import convert, inputs, qos
from cornerwise_core.ros.actions import Goal, GoalServer
from cornerwise_core.ros.frames import Frames
from cornerwise_core.ros.lifecycle import ManagedNode
from cornerwise_core.ros.process import run_node
from cornerwise_core.scan import Scan
from cornerwise_core.tracks import Tracks
from cornerwise_core.transforms import TransformError
from flow_planner import params
from flow_planner.node_messages import timed_path_message, trajectory_message
from flow_planner.plan import Plan, Request
from flow_planner.planner import GlobalPlanner, warm_up

# The method for each planner id. Nav2's trees send the first.
_METHODS = {"GridBased": None, "Flow": "flow", "Gradient": "gradient", "Shortest": "shortest"}
_STALE = 0.5  # s, after which odometry no longer says how the robot is moving


class PlannerNode(ManagedNode):
    def __init__(self) -> None:
        super().__init__("planner_server", [RobotParams, CostmapParams, *params.GROUPS])
        self._worker = ThreadPoolExecutor(1)  # so that goals are acknowledged while a plan is being made

    def build(self, settings: Settings) -> None:
        warm_up()
        self._planner, self._frames = GlobalPlanner(settings), Frames(self, self.wiring)
        self._params, self._velocity, self._velocity_time = settings[params.PlannerParams], Twist(), -math.inf
        self._path = self.create_publisher(Path, "plan", 1)
        self._timed_path = self.create_publisher(Path, "timed_plan", 1)
        self._trajectory = self.create_publisher(MultiDOFJointTrajectory, "trajectory", 1)
        self._costmap = self.create_publisher(OccupancyGrid, "global_costmap/costmap", qos.LATCHED)
        if settings[CostmapParams].use_map:
            inputs.on_map(self, self._planner.set_map)
        self.create_subscription(OccupancyGrid, "keepout_filter_mask", self._on_mask, qos.LATCHED)
        self.create_subscription(Odometry, self.wiring.odom_topic, self._on_odometry, qos.SENSOR)
        inputs.on_scans(self, self._frames, self._on_scan)
        inputs.on_tracks(self, self._frames, self.wiring.global_frame, self._on_tracks)
        inputs.on_blind_spots(self, self._frames, self.wiring.global_frame, self._on_blind_spots)
        self.create_service(ClearEntireCostmap, "global_costmap/clear_entirely_global_costmap", self._clear)
        self._servers = [
            GoalServer(self, ComputePathToPose, "compute_path_to_pose", self._on_goal),
            GoalServer(self, ComputePathThroughPoses, "compute_path_through_poses", self._on_goal),
        ]

    def halt(self, cause: str) -> None:
        for server in self._servers:
            server.fail_all(NavigationError(Code.PLANNER_UNKNOWN, cause))

    def _on_mask(self, message: OccupancyGrid) -> None:
        try:
            if message.header.frame_id.lstrip("/") != (frame := self.wiring.global_frame.lstrip("/")):
                raise InputError(f"its frame is '{message.header.frame_id}'; expected '{frame}'")
            self._planner.set_keepout(convert.to_map(message))
        except InputError as error:
            self.get_logger().error(f"a message on keepout_filter_mask is ignored: {error}")

    def _on_odometry(self, message: Odometry) -> None:
        if all(map(math.isfinite, velocity := Twist(message.twist.twist.linear.x, message.twist.twist.angular.z))):
            self._velocity, self._velocity_time = velocity, convert.seconds(message.header.stamp)

    def _on_scan(self, scan: Scan) -> None:
        try:
            self._planner.observe(scan.moved(self._frames.odom_in_map(scan.time)))
        except TransformError as error:
            self.warn(f"scans cannot be placed on the map: {error}")

    def _on_tracks(self, people: Tracks) -> None:
        self._planner.people = people

    def _on_blind_spots(self, spots: BlindSpots) -> None:
        self._planner.blind_spots = spots

    def _clear(
        self, _: ClearEntireCostmap.Request, response: ClearEntireCostmap.Response
    ) -> ClearEntireCostmap.Response:
        self._planner.costmap.obstacles.clear()
        return response

    def _on_goal(self, goal: Goal) -> None:
        asked, began, now = goal.request, time.monotonic(), self.now()
        if asked.planner_id not in ("", *_METHODS):
            raise NavigationError(
                Code.INVALID_PLANNER, f"planner_id is '{asked.planner_id}'; expected one of {', '.join(_METHODS)}"
            )
        poses = asked.goals if goal.is_through_poses else [asked.goal]
        try:
            start = self._frames.in_map(asked.start, now) if asked.use_start else self._frames.robot_in_map(now)
            goals = [self._frames.in_map(pose, now) for pose in poses]
        except TransformError as error:
            raise NavigationError(Code.PLANNER_TF_ERROR, str(error)) from None
        is_moving = not asked.use_start and abs(now - self._velocity_time) <= _STALE
        request = self._planner.request(
            start,
            goals,
            now,
            velocity=self._velocity if is_moving else Twist(),
            arrive_in=self._time_to_arrive(poses[-1], now) if poses else None,
            method=_METHODS.get(asked.planner_id),
        )
        solving = self._worker.submit(self._planner.solve, request)
        solving.add_done_callback(lambda _: self.executor.create_task(self._answer, goal, request, solving, began, now))

    def _time_to_arrive(self, goal: PoseStamped, now: float) -> float | None:
        ahead = convert.seconds(goal.header.stamp) - now
        return ahead if self._params.arrive_at_goal_stamp and ahead > 0 else None

    def _answer(self, goal: Goal, request: Request, solving: Future[Plan], began: float, now: float) -> None:
        if not goal.is_open:
            return
        header = self.header(self.wiring.global_frame, now)
        try:
            plan = solving.result()
        except NavigationError as error:
            goal.fail(error)
        else:
            goal.result.path = convert.path_message(header, plan.path, stride=2)
            if request.arrive_in is not None:  # the stamp tells a trajectory tracker
                goal.result.path.poses[-1].header = self.header(header.frame_id, now + request.arrive_in)
            goal.result.planning_time = convert.to_duration(time.monotonic() - began)
            goal.succeed()
            self._path.publish(goal.result.path)
            if self._trajectory.get_subscription_count():
                self._trajectory.publish(trajectory_message(header, self.wiring.robot_base_frame, plan.spline))
            if self._timed_path.get_subscription_count():
                self._timed_path.publish(timed_path_message(header, plan.spline))
        if self._costmap.get_subscription_count():
            costs = self._planner.costmap.costs(request.costmap, request.shown_risk)
            self._costmap.publish(convert.costmap_message(header, request.costmap.grid, costs))


def main() -> int:
    return run_node(PlannerNode)


if __name__ == "__main__":
    sys.exit(main())
