"""Runs one goal to its end, on a thread of its own. There, Ctrl-C cannot fall between sending a goal and noting it."""

import contextlib
import threading
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from time import monotonic
from typing import Any

from action_msgs.msg import GoalStatus
from std_msgs.msg import String

from cornerwise.client.action_client import GoalClient
from cornerwise.client.goals import GoalRequest
from cornerwise.client.node import ClientNode
from cornerwise.client.progress import Progress
from cornerwise_core.errors import Code, GraphError, InputError, NavigationError
from cornerwise_core.geometry import Pose
from cornerwise_core.names import BT_NAVIGATOR, NAVIGATOR
from cornerwise_core.ros.messages import convert, qos

# What the servers say while they are still discovering each other, the sensors and the transforms.
_NOT_READY = {
    Code.CONTROLLER_UNKNOWN,
    Code.CONTROLLER_TF_ERROR,
    Code.CONTROLLER_TIMED_OUT,
    Code.PLANNER_UNKNOWN,
    Code.PLANNER_TF_ERROR,
    Code.PLANNER_TIMEOUT,
    Code.BEHAVIOUR_TF_ERROR,
    Code.FOLLOWING_TF_ERROR,
}
_STARTED_DISTANCE = 0.1  # m that the robot has moved once it is under way
_RETRY_PERIOD = 0.5  # s
_NAMES_LAG = 4.0  # s by which discovery of a node's name may trail that of its actions


class GoalRunner:
    """`outcome` ends with None when the goal is done or cancelled, and otherwise with the error."""

    def __init__(self, client: ClientNode, request: GoalRequest, patience: float) -> None:
        self._client = client
        self._request = request
        self._patience = patience
        self.progress = Progress()
        self.outcome: Future[None] = Future()
        self.is_unconfirmed = False  # a cancel got no answer
        self._stopping = threading.Event()
        self._open_goal: Any = None
        self._start: Pose | None = None
        self._heard_at = 0.0
        self._has_feedback = False

    def start(self) -> None:
        threading.Thread(target=self._run, name="cornerwise", daemon=True).start()

    def stop(self) -> None:
        self._stopping.set()
        self.outcome.cancel()  # works only if the thread has not begun

    def _run(self) -> None:
        if not self.outcome.set_running_or_notify_cancel():
            return
        try:
            with contextlib.ExitStack() as undo:
                node = self._client.node
                request = self._request
                if request.on_step:
                    steps = node.create_subscription(String, f"{request.server}/doing", self._on_step, qos.LATCHED)
                    undo.callback(node.destroy_subscription, steps)
                goal_client = undo.enter_context(
                    contextlib.closing(GoalClient(self._client, request.kind, request.name))
                )
                undo.callback(self._cancel_goal, goal_client)  # whatever ends the waiting must also end the drive
                self._send_with_retries(goal_client)
        except BaseException as error:
            is_ours = self._client.is_connected or self.is_unconfirmed
            self.outcome.set_exception(error if is_ours else GraphError("ROS was shut down, so the goal is cancelled"))
        else:
            self.outcome.set_result(None)

    def _send_with_retries(self, goal_client: GoalClient) -> None:
        server = self._request.server
        name = self._client.node.resolve_topic_name(self._request.name)
        if not goal_client.connect(self._patience, self._stopping.is_set) and not self._stopping.is_set():
            raise GraphError(f"nothing serves {name}; start {server}, and check ROS_DOMAIN_ID and the namespace")
        deadline = monotonic() + self._patience
        while not self._stopping.is_set():
            error = self._attempt(goal_client)
            if error is None:
                return
            if monotonic() > deadline or not self._may_repeat(error):
                raise error
            self._client.spin(_RETRY_PERIOD, self._stopping.is_set)

    def _attempt(self, goal_client: GoalClient) -> Exception | None:
        self._open_goal = convert.new_goal_id()
        reply = goal_client.action.send_goal_async(self._request.goal, self._on_feedback, self._open_goal)
        self._heard_at = monotonic()
        if not self._client.spin(self._patience, reply.done):
            raise GraphError(f"{self._request.server} did not acknowledge the goal")
        if not reply.result().accepted:
            self._open_goal = None
            return GraphError(f"{self._request.server} is not active; activate it, or start it with autostart:=true")
        ending = reply.result().get_result_async()
        self._wait(lambda: ending.done() or self._stopping.is_set())
        if not ending.done():
            self._cancel_goal(goal_client)
            self._client.spin(self._patience, ending.done)  # so that the next goal finds the base free
            return None
        self._open_goal = None
        return self._result_to_error(ending.result().status, ending.result().result)

    def _wait(self, condition: Callable[[], bool]) -> None:
        """A server that has died sends no result, so its feedback is the sign of life."""
        while not self._client.spin(_RETRY_PERIOD, condition):
            if monotonic() - self._heard_at > self._patience:
                hint = "" if self._has_feedback else "; it may be waiting for its first inputs, so run cornerwise check"
                raise GraphError(f"{self._request.server} has been silent for {self._patience:g} s{hint}")

    def _result_to_error(self, status: int, result: Any) -> Exception | None:
        if hasattr(result, "total_elapsed_time"):
            self.progress = replace(self.progress, elapsed=convert.seconds(result.total_elapsed_time))
        if status == GoalStatus.STATUS_SUCCEEDED:
            return None
        code = Code.of(result.error_code)
        if code == Code.INVALID_INPUT:
            return InputError(f"the robot refused the goal: {result.error_msg}")
        if status == GoalStatus.STATUS_ABORTED and code == Code.NONE and self._aborted_before_feedback():
            return NavigationError(Code.PLANNER_TF_ERROR, "bt_navigator would not begin; is the robot localised?")
        # Nav2's own servers give a code but no words.
        unsaid = f"error {result.error_code}" if result.error_code else "the goal was cancelled, replaced or given up"
        return NavigationError(code, result.error_msg or unsaid)

    def _aborted_before_feedback(self) -> bool:
        """With no pose for the robot or the goal, bt_navigator aborts before any feedback, and gives no code."""
        if self._request.server != NAVIGATOR or self.progress != Progress():
            return False
        node = self._client.node

        def is_running(name: str) -> bool:
            return (name, node.get_namespace()) in node.get_node_names_and_namespaces()

        self._client.spin(_NAMES_LAG, lambda: is_running(BT_NAVIGATOR) or is_running(NAVIGATOR))
        return is_running(BT_NAVIGATOR)

    def _may_repeat(self, error: Exception) -> bool:
        """Never once the robot has set off: a route or a list of poses would begin again from the wrong place."""
        if not isinstance(error, NavigationError):
            return isinstance(error, GraphError)
        if self._start and self.progress.pose:
            has_set_off = self._start.distance_to(self.progress.pose) > _STARTED_DISTANCE
        else:
            has_set_off = error.code == Code.BEHAVIOUR_TF_ERROR and bool(self.progress.elapsed)
        return error.code in _NOT_READY and not has_set_off

    def _cancel_goal(self, goal_client: GoalClient) -> None:
        if self._open_goal is None:
            return
        answered = False
        try:
            answered = self._client.is_connected and goal_client.cancel(self._open_goal, self._patience)
        except Exception:
            if self._client.is_connected:
                raise
        if not (answered or self._client.is_connected):
            # In a program that called rclpy.init, Ctrl-C shuts down every context, and ours with them.
            namespace = self._client.node.get_namespace()
            with contextlib.closing(ClientNode("client", namespace, self._client.domain)) as spare:
                answered = GoalClient(spare, self._request.kind, self._request.name).cancel(
                    self._open_goal, self._patience
                )
        self._open_goal = None
        self.is_unconfirmed = not answered
        if not answered:
            raise GraphError(f"{self._request.server} does not answer, even to a cancel; the robot may still be moving")

    def _on_feedback(self, message: Any) -> None:
        self._heard_at = monotonic()
        self._has_feedback = True
        self.progress = self._request.read_feedback(message.feedback)
        self._start = self._start or self.progress.pose

    def _on_step(self, message: String) -> None:
        if message.data and self._open_goal is not None and self._request.on_step:
            self._request.on_step(message.data)
