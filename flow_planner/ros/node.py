"""The `planner_server` node: Nav2's planning actions."""

import sys
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import ComputePathThroughPoses, ComputePathToPose
from nav_msgs.msg import OccupancyGrid, Path

from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.config import manoeuvring
from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.costmap.costs import Costs
from cornerwise_core.costmap.params import CostmapParams
from cornerwise_core.errors import Code, InputError, NavigationError
from cornerwise_core.geometry import Pose, Twist, lengths
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.names import (
    BLIND_SPOTS,
    COMPUTE_PATH_THROUGH_POSES,
    COMPUTE_PATH_TO_POSE,
    KEEPOUT_MASK,
    PLANNER_SERVER,
    TRACKS,
)
from cornerwise_core.ros.io import subscriptions
from cornerwise_core.ros.io.cmd_vel_odom import OdomSubscriber
from cornerwise_core.ros.io.costmap_server import CostmapServer
from cornerwise_core.ros.io.subscribe import subscribe
from cornerwise_core.ros.io.tf_listener import TfListener
from cornerwise_core.ros.io.zone_masks import to_mask
from cornerwise_core.ros.messages import convert, qos
from cornerwise_core.ros.node.action_server import GoalHandle, SimpleActionServer
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.ros.node.main import run_node
from cornerwise_core.safety.params import SafetyParams
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.spatial.transforms import TransformError
from cornerwise_core.tracks import Tracks
from flow_planner import params
from flow_planner.plan import Plan, Request
from flow_planner.planner import GlobalPlanner
from flow_planner.ros.visualizer import PlanVisualizer
from flow_planner.warm_up import warm_up

# The method for each planner id. Nav2's trees send the first.
_METHODS = {"GridBased": None, "Flow": "flow", "Gradient": "gradient", "Shortest": "shortest"}
_ODOM_TIMEOUT = 0.5  # s, after which odometry no longer says how the robot is moving


class PlannerNode(ManagedNode):
    """All work that grows with the map is done in turn on one other thread, so that goals are acknowledged at once."""

    def __init__(self) -> None:
        super().__init__(
            PLANNER_SERVER, [RobotParams, SafetyParams, CostmapParams, *manoeuvring.GROUPS, *params.GROUPS]
        )
        self.parameters.declare_read_only("planner_plugins", list(_METHODS))
        self._worker = ThreadPoolExecutor(1)

    def build(self, settings: Settings) -> None:
        warm_up()
        self._planner = GlobalPlanner(settings)
        self._frames = TfListener(self, self.names)
        self._params = settings[params.PlannerParams]
        self._shape = settings[RobotParams].shape
        self._odom = OdomSubscriber(self)
        self._visualizer = PlanVisualizer(self)
        self._newest: dict[str, OccupancyMap] = {}
        if settings[CostmapParams].use_map:
            subscriptions.on_map(self, partial(self._use_grid, "map", self._planner.set_map))
        subscribe(self, OccupancyGrid, KEEPOUT_MASK, qos.LATCHED, self._on_mask, event_driven=True)
        subscriptions.on_perception(self, self._frames, TRACKS, self.names.global_frame, self._on_tracks)
        subscriptions.on_perception(self, self._frames, BLIND_SPOTS, self.names.global_frame, self._on_blind_spots)
        subscriptions.on_scans(self, self._frames, self._on_scan)
        obstacles = self._planner.costmap.obstacles
        self.on_time_jump.append(obstacles.clear)
        costmap = CostmapServer(
            self, self._frames, "global_costmap", self._shape, obstacles, self._costs, obstacles.clear
        )
        costmap.serve("IsPathValid", "is_path_valid", self._check_path)
        serve = partial(SimpleActionServer, self, is_ready=self._has_inputs)
        serve(ComputePathToPose, COMPUTE_PATH_TO_POSE, Code.PLANNER_UNKNOWN, self._on_goal)
        serve(ComputePathThroughPoses, COMPUTE_PATH_THROUGH_POSES, Code.PLANNER_UNKNOWN, self._on_goal)

    def _has_inputs(self, goal: GoalHandle) -> bool:
        if self.settings[CostmapParams].use_map and "map" not in self._newest:
            return False
        return goal.request.use_start or self._frames.is_localised(self.now())

    def _run_on_worker(self, work: Callable[[], Any], then: Callable[[Future[Any]], None]) -> None:
        """`work` runs on the worker, and `then` back on the node's thread."""
        self._worker.submit(work).add_done_callback(lambda done: self.executor.create_task(then, done))

    def _use_grid(self, topic: str, use: Callable[[OccupancyMap], None], given: OccupancyMap) -> None:
        def report(done: Future[None]) -> None:
            try:
                done.result()
            except InputError as error:
                self.diagnostics.error(f"a message on {topic} is ignored: {error}")

        self._newest[topic] = given  # SLAM may send maps faster than they can be used
        self._run_on_worker(lambda: use(given) if self._newest.get(topic) is given else None, report)

    def _on_mask(self, message: OccupancyGrid) -> None:
        self._use_grid(KEEPOUT_MASK, self._planner.set_keepout, to_mask(self, message))

    def _on_scan(self, scan: Scan) -> None:
        self._planner.observe(scan.moved(self._frames.odom_in_map(scan.time)))

    def _on_tracks(self, people: Tracks) -> None:
        self._planner.people = people

    def _on_blind_spots(self, spots: BlindSpots) -> None:
        self._planner.blind_spots = spots

    def _costs(self, robot: Pose, now: float) -> Future[Costs]:
        return self._worker.submit(lambda: Costs(*self._planner.costs(robot.xy[None], now)))

    def _check_path(self, request: Any, response: Any, robot: Pose, costs: Costs) -> None:
        """Only what is still ahead counts."""
        frame = request.path.header.frame_id or self.names.global_frame
        origin = self._frames.lookup_tolerant(self.names.global_frame, frame, self.now()).pose
        if poses := [origin.compose(pose) for pose in convert.to_poses(request.path)]:
            nearest = int(lengths(np.array(poses)[:, :2] - robot.xy).argmin())
            blocked = nearest + np.flatnonzero(costs.blocks(self._shape, poses[nearest:]))
            response.is_valid = not len(blocked)
            response.invalid_pose_indices = blocked.tolist()

    def _on_goal(self, goal: GoalHandle) -> None:
        asked = goal.request
        now = self.now()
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
        is_moving = not (asked.use_start or self._odom.stale_reason(now, _ODOM_TIMEOUT))
        request = partial(
            self._planner.request,
            start,
            goals,
            now,
            velocity=self._odom.velocity if is_moving else Twist(),
            arrive_in=self._time_to_arrive(poses[-1], now) if poses else None,
            method=_METHODS.get(asked.planner_id),
        )
        self._run_on_worker(partial(self._plan, goal, request, now), partial(self._answer, goal, time.monotonic()))

    def _time_to_arrive(self, goal: PoseStamped, now: float) -> float | None:
        ahead = convert.seconds(goal.header.stamp) - now
        return ahead if self._params.arrive_at_goal_stamp and ahead > 0 else None

    def _plan(self, goal: GoalHandle, make_request: Callable[[], Request], now: float) -> tuple[Path, Plan] | None:
        if not goal.is_open:
            return None
        plan = self._planner.solve(request := make_request())
        header = self.header(self.names.global_frame, now)
        path = convert.path_message(header, plan.path, stride=2)
        if request.arrive_in is not None:  # the stamp tells a trajectory tracker
            path.poses[-1].header = self.header(header.frame_id, now + request.arrive_in)
        return path, plan

    def _answer(self, goal: GoalHandle, began: float, planning: Future[tuple[Path, Plan]]) -> None:
        if not goal.is_open:
            return
        try:
            goal.result.path, plan = planning.result()
        except NavigationError as error:
            goal.fail(error)
        else:
            goal.result.planning_time = convert.to_duration(time.monotonic() - began)
            goal.succeed()
            self._run_on_worker(partial(self._visualizer.show, goal.result.path, plan), Future.result)


def main() -> int:
    return run_node(PlannerNode)


if __name__ == "__main__":
    sys.exit(main())
