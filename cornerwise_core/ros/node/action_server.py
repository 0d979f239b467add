"""Serving an action from callbacks on one thread."""

import concurrent.futures
import math
from collections.abc import Callable
from time import monotonic
from typing import Any

from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.task import Future

from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.ros.node.lifecycle import POLL_PERIOD, ManagedNode
from cornerwise_core.safety.params import SafetyParams

_RESULT_TIMEOUT = 30  # s; with a new goal every second, rclpy's 15 minutes would bloat every status message
_REDELIVERY_TIME = 4.0  # s; Fast DDS offers a lost message again every 3 s


def awaitable(node: ManagedNode, work: concurrent.futures.Future[Any]) -> Future:
    """Lets a coroutine on the node's thread wait for work on another."""
    done = Future(executor=node.executor)

    def finish(_: object) -> None:
        if error := work.exception():
            done.set_exception(error)
        else:
            done.set_result(work.result())
        node.executor.wake()

    work.add_done_callback(finish)
    return done


class GoalHandle:
    """An accepted goal. The first of `succeed`, `fail` and `preempt` ends it, and later calls do nothing."""

    def __init__(self, node: ManagedNode, action: Any, handle: ServerGoalHandle) -> None:
        self.request = handle.request
        self.result = action.Result()
        self.is_through_poses = action.__name__.endswith("ThroughPoses")
        self._node = node
        self._handle = handle
        self._ended = Future(executor=node.executor)

    @property
    def is_open(self) -> bool:
        return not self._ended.done()

    def publish_feedback(self, feedback: Any) -> None:
        self._handle.publish_feedback(feedback)

    def succeed(self) -> None:
        self._end(self._handle.succeed)

    def fail(self, error: NavigationError) -> None:
        if self.is_open:
            self._node.get_logger().warning(str(error))
            self.result.error_code = error.code.number(through_poses=self.is_through_poses)
            self.result.error_msg = str(error)
            self._end(self._handle.abort)

    def preempt(self) -> None:
        """Aborted with no error code, as in Nav2; or cancelled, if that was asked for."""
        self._end(self._handle.canceled if self._handle.is_cancel_requested else self._handle.abort)

    async def outcome(self) -> Any:
        await self._ended
        return self.result

    def _end(self, transition: Callable[[], None]) -> None:
        if self.is_open:
            transition()
            self._ended.set_result(None)
            self._node.executor.wake()


class SimpleActionServer:
    """Rejects goals while the node is inactive, and ends them with the code `fault` when the node aborts its work.

    `on_cancel` stops the work; the goal then ends as cancelled.

    An action that moves the robot names an `overdue` code, for goals that may have been sent while the node was
    stalled: a sender that gave up had nothing yet to cancel.

    A node is active before DDS has found its inputs. So until one goal has found `is_ready` true, each goal waits
    for that, for at most `safety.startup_timeout`. The same holds after a stall, when DDS may take seconds to
    deliver the transforms that the node missed.
    """

    def __init__(
        self,
        node: ManagedNode,
        action: Any,
        name: str,
        fault: Code,
        on_goal: Callable[[GoalHandle], None],
        on_cancel: Callable[[GoalHandle], None] = lambda goal: None,
        *,
        overdue: Code | None = None,
        is_ready: Callable[[GoalHandle], bool] = lambda goal: True,
    ) -> None:
        self._node = node
        self._action = action
        self._overdue = overdue
        self._on_goal = on_goal
        self._on_cancel = on_cancel
        self._is_ready = is_ready
        self._ready_at = -math.inf  # in monotonic time
        self._startup_timeout = node.settings[SafetyParams].startup_timeout
        self._goals: dict[bytes, GoalHandle] = {}
        self._waiting: list[tuple[float, GoalHandle]] = []  # with the monotonic time at which each came
        node.on_abort.append(lambda cause: self._fail_all(NavigationError(fault, cause)))
        node.add_periodic_task(POLL_PERIOD, self._poll)
        ActionServer(
            node,
            action,
            name,
            self._execute,
            goal_callback=lambda _: GoalResponse.ACCEPT if node.is_active else GoalResponse.REJECT,
            handle_accepted_callback=self._accepted,
            cancel_callback=self._cancel_requested,
            result_timeout=_RESULT_TIMEOUT,
        )

    def _fail_all(self, error: NavigationError) -> None:
        for goal in list(self._goals.values()):
            goal.fail(error)

    def _accepted(self, handle: ServerGoalHandle) -> None:
        try:
            self._node.poll_inputs()  # first, because an abort that it causes is meant for older goals
        finally:  # if it throws, the goal must be there to fail
            goal = GoalHandle(self._node, self._action, handle)
            self._goals[bytes(handle.goal_id.uuid)] = goal
            handle.execute()
        if self._overdue and self._has_just_resumed():
            cause = f"the goal may have been sent while {self._node.get_name()} was frozen"
            goal.fail(NavigationError(self._overdue, f"{cause}; send it again in a few seconds"))
            return
        self._waiting.append((monotonic(), goal))
        self._start_waiting_goals()

    def _has_just_resumed(self) -> bool:
        return monotonic() - self._node.resumed_at < _REDELIVERY_TIME

    def _poll(self) -> None:
        if self._overdue:
            refusal = f"{self._node.get_name()} was frozen, and refuses goals for a few seconds"
            if self._has_just_resumed():
                self._node.diagnostics.warn(refusal)
            else:
                self._node.diagnostics.withdraw(refusal)
        self._start_waiting_goals()

    def _start_waiting_goals(self) -> None:
        waiting = [(since, goal) for since, goal in self._waiting if goal.is_open]
        if waiting and self._ready_at <= self._node.resumed_at:
            since, oldest = waiting[0]
            if self._is_ready(oldest):
                self._ready_at = monotonic()
            elif monotonic() - since < self._startup_timeout:
                self._waiting = waiting
                return
        self._waiting = []
        for _, goal in waiting:
            try:
                self._on_goal(goal)
            except NavigationError as error:
                goal.fail(error)

    async def _execute(self, handle: ServerGoalHandle) -> Any:
        result = await self._goals[bytes(handle.goal_id.uuid)].outcome()
        del self._goals[bytes(handle.goal_id.uuid)]
        return result

    def _cancel_requested(self, handle: ServerGoalHandle) -> CancelResponse:
        # A goal may end as cancelled only once this callback has returned.
        self._node.executor.create_task(self._cancel, self._goals[bytes(handle.goal_id.uuid)])
        return CancelResponse.ACCEPT

    def _cancel(self, goal: GoalHandle) -> None:
        if goal.is_open:
            self._on_cancel(goal)
            goal.preempt()
