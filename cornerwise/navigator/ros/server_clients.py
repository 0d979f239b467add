"""The navigator's calls to the planner and controller servers, ours or Nav2's."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from time import monotonic
from typing import Any

from action_msgs.msg import GoalInfo, GoalStatus
from action_msgs.srv import CancelGoal
from nav2_msgs.action import ComputePathThroughPoses, ComputePathToPose, FollowPath
from nav2_msgs.srv import ClearEntireCostmap
from rclpy.action import ActionClient

from cornerwise.navigator.params import NavigatorParams
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Pose
from cornerwise_core.names import (
    COMPUTE_PATH_THROUGH_POSES,
    COMPUTE_PATH_TO_POSE,
    CONTROLLER_SERVER,
    FOLLOW_PATH,
    PLANNER_SERVER,
)
from cornerwise_core.ros.messages import convert
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.ros.node.rclpy_internals import create_cancel_client
from cornerwise_core.spatial.path import Path

_PROBE_PERIOD = 0.3  # s


class _Call:
    """One goal sent to a server. `future` gets `read(result)`, or a NavigationError."""

    def __init__(self, client: ActionClient, goal: Any, server: str, unknown: Code, read: Callable[[Any], Any]) -> None:
        self.future: Future[Any] = Future()
        self.is_heard_from = False
        self._server = server
        self._unknown = unknown
        self._read = read
        self._handle = None
        self._cancelled = False
        if client.server_is_ready():
            client.send_goal_async(goal, self._on_feedback).add_done_callback(self._on_response)
        else:
            self._fail("is not running")

    def cancel(self) -> None:
        self._cancelled = True
        if self._handle:
            self._handle.cancel_goal_async()

    def inherit_failure(self, replaced: Future[Any]) -> None:
        """The goal that this one replaces may have failed meanwhile. The server would then start afresh."""
        error = replaced.exception()
        if isinstance(error, NavigationError) and error.code and not self.future.done():
            self.cancel()
            self.future.set_exception(error)

    def _on_feedback(self, _: Any) -> None:
        self.is_heard_from = True

    def _on_response(self, response: Any) -> None:
        if not (handle := response.result()).accepted:
            self._fail("is not active")
            return
        self._handle = handle
        handle.get_result_async().add_done_callback(self._on_result)
        if self._cancelled:  # asked for before there was a goal to cancel
            self.cancel()

    def _on_result(self, response: Any) -> None:
        status = response.result().status
        result = response.result().result
        self._handle = None
        if self.future.done():
            return
        if status == GoalStatus.STATUS_SUCCEEDED:
            self.future.set_result(self._read(result))
        elif code := Code.of(result.error_code):
            self.future.set_exception(NavigationError(code, result.error_msg or f"{self._server}: {code.name}"))
        else:
            # Someone else cancelled or replaced the goal. Trying again would fight them for the robot.
            self.future.set_exception(NavigationError(Code.NONE, f"{self._server} was given another goal"))

    def _fail(self, state: str) -> None:
        if not self.future.done():
            self.future.set_exception(NavigationError(self._unknown, f"{self._server} {state}"))


class NavServerClients:
    """The navigator's `NavServers`, over ROS. `on_answer` is called when one answers, so that no time is lost."""

    def __init__(self, node: ManagedNode, params: NavigatorParams, on_answer: Callable[[], None]) -> None:
        self._node = node
        self._timeout = params.server_timeout
        self._on_answer = on_answer
        self._controller_id = params.controller_id
        self._to_pose = ActionClient(node, ComputePathToPose, COMPUTE_PATH_TO_POSE)
        self._through_poses = ActionClient(node, ComputePathThroughPoses, COMPUTE_PATH_THROUGH_POSES)
        self._follow = ActionClient(node, FollowPath, FOLLOW_PATH)
        self._clearers = [
            node.create_client(ClearEntireCostmap, f"{scope}_costmap/clear_entirely_{scope}_costmap")
            for scope in ("local", "global")
        ]
        self._cancel_clients = [create_cancel_client(node, name) for name in (COMPUTE_PATH_TO_POSE, FOLLOW_PATH)]
        self._probes: list[list[tuple[float, Any]]] = []  # for each server, when each was sent and its reply
        self._following: _Call | None = None
        self._last_heard = 0.0
        self._planned: tuple[Path, Any] | None = None

    def start_handshake(self) -> None:
        self._probes = [[] for _ in self._cancel_clients]

    def handshake(self) -> bool:
        """Whether both servers have answered since `start_handshake`. Call it until they have.

        A server appears before it has discovered the way back to this node, and drops its replies until then.
        Cancelling a goal that does not exist tests the round trip, and harms nobody.
        """
        is_done = all(client.server_is_ready() for client in (self._to_pose, self._follow))
        for client, probes in zip(self._cancel_clients, self._probes, strict=True):
            if not any(reply.done() for _, reply in probes):
                is_done = False
                if client.service_is_ready() and (not probes or monotonic() - probes[-1][0] > _PROBE_PERIOD):
                    reply = client.call_async(CancelGoal.Request(goal_info=GoalInfo(goal_id=convert.new_goal_id())))
                    reply.add_done_callback(lambda _: self._on_answer())
                    probes.append((monotonic(), reply))
        return is_done

    def plan(self, goals: Sequence[Pose]) -> Future[Path]:
        header = self._node.header(self._node.names.global_frame)
        poses = [convert.pose_message(header, goal) for goal in goals]
        if len(poses) == 1:
            client = self._to_pose
            goal = ComputePathToPose.Goal(goal=poses[0])
        else:
            client = self._through_poses
            goal = ComputePathThroughPoses.Goal(goals=poses)
        return self._watch(_Call(client, goal, PLANNER_SERVER, Code.PLANNER_UNKNOWN, self._read_plan))

    def follow(self, path: Path, controller_id: str = "") -> Future[None]:
        if self._planned and self._planned[0] is path:  # a long message is slow to build again
            message = self._planned[1]
        else:
            message = convert.path_message(self._node.header(self._node.names.global_frame), path)
        if self._following is None:
            self._last_heard = self._node.now()
        goal = FollowPath.Goal(path=message, controller_id=controller_id or self._controller_id)
        call = _Call(self._follow, goal, CONTROLLER_SERVER, Code.CONTROLLER_UNKNOWN, lambda _: None)
        if self._following and not self._following.future.done():
            self._following.future.add_done_callback(call.inherit_failure)
        self._following = call
        return self._watch(call)

    def stop(self) -> None:
        if self._following:
            self._following.cancel()
        self._following = None

    def clear_costmaps(self) -> None:
        for clearer in self._clearers:
            if clearer.service_is_ready():
                clearer.call_async(ClearEntireCostmap.Request())

    def check_alive(self) -> None:
        """A controller that has died sends no result, so its feedback is the sign of life."""
        call = self._following
        now = self._node.now()
        if call and (call.is_heard_from or call.future.done()):
            call.is_heard_from = False
            self._last_heard = now
        elif call and now - self._last_heard > self._timeout:
            raise NavigationError(
                Code.CONTROLLER_TIMED_OUT, f"controller_server has been silent for {self._timeout:g} s"
            )

    def _read_plan(self, result: Any) -> Path:
        self._planned = convert.to_path(result.path), result.path
        return self._planned[0]

    def _watch(self, call: _Call) -> Future[Any]:
        call.future.add_done_callback(lambda _: self._node.executor.create_task(self._on_answer))
        return call.future
