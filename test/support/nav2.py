"""Plays Nav2's lifecycle manager and bt_navigator, by their documented calls and qualities of service."""

import uuid

from action_msgs.msg import GoalStatus
from bond.msg import Status
from lifecycle_msgs.msg import State, Transition
from lifecycle_msgs.srv import GetState
from nav2_msgs.action import ComputePathToPose, FollowPath
from nav2_msgs.srv import ClearEntireCostmap

SERVERS = ("controller_server", "planner_server")  # in bringup's order
_REPLAN_EVERY = 10  # feedback messages


class Manager:
    """As Nav2's does, it ignores the success flag, and goes by the state that a node then reports."""

    def __init__(self, client, prefix=""):
        self._client = client
        self._prefix = prefix
        self._mine = {}
        self._heard = set()
        self.broken = set()
        self._ends = set()
        self._past_ends = set()
        self._publisher = client.node.create_publisher(Status, f"{prefix}bond", 5)
        client.subscribe(Status, f"{prefix}bond", self._on_beat, 100)
        client.node.create_timer(0.1, self._beat)

    def startup(self):
        for name in SERVERS:
            self._client.wait_for_state(self._prefix + name, "unconfigured")
        self._all(SERVERS, Transition.TRANSITION_CONFIGURE, State.PRIMARY_STATE_INACTIVE)
        self.resume()

    def resume(self):
        for name in SERVERS:
            self._all([name], Transition.TRANSITION_ACTIVATE, State.PRIMARY_STATE_ACTIVE)
            self._mine[name] = str(uuid.uuid4())
        self.wait_for_heartbeats()

    def wait_for_heartbeats(self):
        self._heard.clear()
        self._client.wait(lambda: self._heard >= self._mine.keys())

    def release(self):
        """Each of Nav2's bonds subscribes afresh, so it never hears a late word from an earlier one."""
        self._mine.clear()
        self._past_ends |= self._ends

    def pause(self):
        self.release()
        self._all(SERVERS[::-1], Transition.TRANSITION_DEACTIVATE, State.PRIMARY_STATE_INACTIVE)

    def reset(self):
        self.pause()
        self._all(SERVERS[::-1], Transition.TRANSITION_CLEANUP, State.PRIMARY_STATE_UNCONFIGURED)

    def shutdown(self):
        self.reset()
        self._all(SERVERS[::-1], Transition.TRANSITION_UNCONFIGURED_SHUTDOWN, State.PRIMARY_STATE_FINALIZED)

    def _all(self, names, transition, state):
        for name in names:
            self._client.transition(self._prefix + name, transition)
            assert self._client.call(GetState, f"{self._prefix}{name}/get_state").current_state.id == state

    def _on_beat(self, status, _):
        is_theirs = self._mine.get(status.id, status.instance_id) != status.instance_id
        if is_theirs and status.instance_id not in self._past_ends:
            self._ends.add(status.instance_id)
            self._heard.add(status.id)
            self.broken |= set() if status.active else {f"{status.id} has left"}

    def _beat(self):
        for name, instance in self._mine.items():
            self._publisher.publish(Status(id=name, instance_id=instance, active=True))


class Navigator:
    """The default tree: replan on the way, hand over each path with no cancel, and clear the costmaps to recover."""

    def __init__(self, client, prefix=""):
        self._client = client
        self._prefix = prefix
        self._clearers = [f"{prefix}{scope}_costmap/clear_entirely_{scope}_costmap" for scope in ("local", "global")]
        self.following = None
        self.replaced = []
        self.feedback = []

    def load(self):
        """Every name must be there before a tree is ticked."""
        for kind, name in ((ComputePathToPose, "compute_path_to_pose"), (FollowPath, "follow_path")):
            self._client.connect(kind, self._prefix + name)
        for name in self._clearers:
            self._client.connect(ClearEntireCostmap, name)

    def navigate(self, goal, until=lambda: False):
        """The error code, or None if `until` came true while the robot was under way."""
        ending = None
        while True:
            planning = self._send(ComputePathToPose, "compute_path_to_pose", goal=goal, planner_id="GridBased")
            status, plan = self._client.outcome(planning)
            if status != GoalStatus.STATUS_SUCCEEDED:
                if ending:
                    self.following.cancel_goal_async()
                return plan.error_code
            if not (ending and ending.done()):
                self.replaced += [ending] if ending else []
                self.following = self._send(
                    FollowPath, "follow_path", self.feedback, path=plan.path, controller_id="FollowPath"
                )
                ending = self.following.get_result_async()
            self._wait_to_replan(ending, until)
            if ending.done():
                return ending.result().result.error_code
            if until():
                return None

    def clear_costmaps(self):
        for name in self._clearers:
            self._client.call(ClearEntireCostmap, name)

    def cancel(self):
        assert self._client.answer(self.following.cancel_goal_async()).goals_canceling
        return self._client.outcome(self.following)[0]

    def _wait_to_replan(self, ending, until):
        due = len(self.feedback) + _REPLAN_EVERY
        self._client.wait(lambda: ending.done() or until() or len(self.feedback) >= due)

    def _send(self, kind, name, *feedback, **fields):
        handle = self._client.send(kind, self._prefix + name, *feedback, **fields)
        assert handle.accepted
        return handle
