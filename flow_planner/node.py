"""The `planner_server` node: Nav2's planning actions."""

import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor

from geometry_msgs.msg import Transform, Twist
from nav2_msgs.action import ComputePathThroughPoses, ComputePathToPose
from nav2_msgs.srv import ClearEntireCostmap
from nav_msgs.msg import OccupancyGrid, Path
from std_msgs.msg import Header
from trajectory_msgs.msg import MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint

from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.costmap.params import CostmapParams
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Pose
from cornerwise_core.params import Settings
from cornerwise_core.robot import RobotParams
from cornerwise_core.ros import convert, inputs, qos
from cornerwise_core.ros.actions import Goal, GoalServer
from cornerwise_core.ros.frames import Frames
from cornerwise_core.ros.lifecycle import ManagedNode
from cornerwise_core.ros.process import run_node
from cornerwise_core.scan import Scan
from cornerwise_core.trace import Trace
from cornerwise_core.tracks import Tracks
from cornerwise_core.transforms import TransformError
from flow_planner.params import PlannerParams
from flow_planner.planner import GlobalPlanner, Plan, Request, warm_up

_PLANNER_ID = "GridBased"


class PlannerNode(ManagedNode):
    def __init__(self) -> None:
        super().__init__("planner_server", [RobotParams, CostmapParams, PlannerParams])
        self._worker = ThreadPoolExecutor(1)  # so that goals are acknowledged while a plan is being made

    def build(self, settings: Settings) -> None:
        warm_up()
        self._planner, self._frames = GlobalPlanner(settings), Frames(self, self.wiring)
        self._path = self.create_publisher(Path, "plan", 1)
        self._trajectory = self.create_publisher(MultiDOFJointTrajectory, "trajectory", 1)
        self._costmap = self.create_publisher(OccupancyGrid, "global_costmap/costmap", qos.LATCHED)
        if settings[CostmapParams].use_map:
            inputs.on_map(self, self._planner.set_map)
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
        if asked.planner_id not in ("", _PLANNER_ID):
            raise NavigationError(Code.INVALID_PLANNER, f"planner_id is '{asked.planner_id}'; expected '{_PLANNER_ID}'")
        try:
            start = self._frames.in_map(asked.start, now) if asked.use_start else self._frames.robot_in_map(now)
            goals = [
                self._frames.in_map(pose, now) for pose in (asked.goals if goal.is_through_poses else [asked.goal])
            ]
        except TransformError as error:
            raise NavigationError(Code.PLANNER_TF_ERROR, str(error)) from None
        request = self._planner.request(start, goals, now)
        solving = self._worker.submit(self._planner.solve, request)
        solving.add_done_callback(lambda _: self.executor.create_task(self._answer, goal, request, solving, began))

    def _answer(self, goal: Goal, request: Request, solving: Future[Plan], began: float) -> None:
        if not goal.is_open:
            return
        header = self.header(self.wiring.global_frame)
        try:
            plan = solving.result()
        except NavigationError as error:
            goal.fail(error)
        else:
            goal.result.path = convert.path_message(header, plan.path, stride=2)
            goal.result.planning_time = convert.to_duration(time.monotonic() - began)
            goal.succeed()
            self._path.publish(goal.result.path)
            if self._trajectory.get_subscription_count():
                self._trajectory.publish(_trajectory_message(header, self.wiring.robot_base_frame, plan.trajectory))
        if self._costmap.get_subscription_count():
            costs = self._planner.costmap.costs(request.costmap, request.risk)
            self._costmap.publish(convert.costmap_message(header, request.costmap.grid, costs))


def _trajectory_message(header: Header, joint: str, trajectory: Trace) -> MultiDOFJointTrajectory:
    """Velocities are in the robot's own frame, as on `cmd_vel`."""
    message = MultiDOFJointTrajectory(header=header, joint_names=[joint])
    for t, x, y, yaw, speed, turn_rate in [*trajectory.rows[:-1:2].tolist(), trajectory.rows[-1].tolist()]:
        place, velocity = Transform(), Twist()
        convert.fill(place.translation, place.rotation, Pose(x, y, yaw))
        velocity.linear.x, velocity.angular.z = speed, turn_rate
        when = convert.to_duration(t)
        message.points.append(
            MultiDOFJointTrajectoryPoint(transforms=[place], velocities=[velocity], time_from_start=when)
        )
    return message


def main() -> int:
    return run_node(PlannerNode)


if __name__ == "__main__":
    sys.exit(main())
