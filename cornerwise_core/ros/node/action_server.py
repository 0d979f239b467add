"""Serving an action from callbacks on one thread."""

import concurrent.futures
from collections.abc import Callable
from time import monotonic
from typing import Any

from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.task import Future

from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.ros.node.lifecycle import ManagedNode

_RESULTS_KEPT = 30  # s; with a new goal every second, rclpy's 15 minutes would bloat every status message
_REDELIVERY = 4.0  # s; Fast DDS offers a lost message again every 3 s


def awaitable(node: ManagedNode, work: concurrent.futures.Future[Any]) -> Future:
    """Lets a coroutine on the node's thread wait for work on another."""
    done = Future(executor=node.executor)

    def finish(_: object) -> None:
        done.set_exception(error) if (error := work.exception()) else done.set_result(work.result())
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
    """Rejects goals while the node is inactive, and ends them with the code `fault` when it halts.

    `on_cancel` stops the work; the goal then ends as cancelled. An action that moves the robot names an `overdue` code,
    for goals that may have been sent while the node was frozen: a sender that gave up had nothing yet to cancel.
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
    ) -> None:
        self._node = node
        self._action = action
        self._overdue = overdue
        self._on_goal = on_goal
        self._on_cancel = on_cancel
        self._goals: dict[bytes, GoalHandle] = {}
        node.on_abort.append(lambda cause: self._fail_all(NavigationError(fault, cause)))
        ActionServer(
            node,
            action,
            name,
            self._execute,
            goal_callback=lambda _: GoalResponse.ACCEPT if node.is_active else GoalResponse.REJECT,
            handle_accepted_callback=self._accepted,
            cancel_callback=self._cancel_requested,
            result_timeout=_RESULTS_KEPT,
        )

    def _fail_all(self, error: NavigationError) -> None:
        for goal in list(self._goals.values()):
            goal.fail(error)

    def _accepted(self, handle: ServerGoalHandle) -> None:
        try:
            self._node.poll_inputs()  # first, for a halt that it brings on is meant for older goals
        finally:  # if it throws, the goal must be there to fail
            goal = self._goals[bytes(handle.goal_id.uuid)] = GoalHandle(self._node, self._action, handle)
            handle.execute()
        try:
            self._refuse_if_overdue()
            self._on_goal(goal)
        except NavigationError as error:
            goal.fail(error)

    def _refuse_if_overdue(self) -> None:
        if self._overdue and monotonic() - self._node.resumed_at < _REDELIVERY:
            cause = f"the goal may have been sent while {self._node.get_name()} was frozen"
            raise NavigationError(self._overdue, f"{cause}; send it again in a few seconds")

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
