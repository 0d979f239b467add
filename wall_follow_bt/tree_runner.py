"""One tree, run to its end."""

import math

from py_trees.behaviour import Behaviour
from py_trees.common import Status
from py_trees.composites import Sequence

from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Pose, Twist
from wall_follow_bt.behaviours.base import DrivingBehaviour
from wall_follow_bt.pilot import Pilot

BLIND_FOR = 2.0  # s that the robot waits, at rest, for a sensor to see again


class TreeRunner:
    """Adds a time limit to a tree, and turns its failure into an error that says where and why."""

    def __init__(self, pilot: Pilot, tree: Behaviour, time_limit: float | None = None) -> None:
        self.pilot = pilot
        self.tree = tree
        self._time_limit = time_limit or pilot.params.time_limit
        self._began = self._start = self._sighted_at = math.nan
        self.doing = ""  # the name of the tree, or of its running step if it is a sequence

    @property
    def is_done(self) -> bool:
        return self.tree.status == Status.SUCCESS

    @property
    def elapsed(self) -> float:
        return 0.0 if math.isnan(self._began) else max(self.pilot.time - self._began, 0.0)

    @property
    def travelled(self) -> float:
        return 0.0 if math.isnan(self._start) else self.pilot.travelled - self._start

    def step(self, time: float, odometry: Pose, velocity: Twist) -> Twist:
        """The next command. Raises NavigationError, after which the robot must be stopped."""
        pilot = self.pilot
        before = self.pilot.time
        command = pilot.tick(self.tree, time, odometry, velocity)
        if math.isnan(self._began):
            self._began = time
            self._sighted_at = time
            self._start = pilot.travelled
        elif time < before:
            raise self._error(Code.BEHAVIOUR_UNKNOWN, f"the clock went back by {before - time:.1f} s")
        step = self.tree.current_child if isinstance(self.tree, Sequence) else None
        self.doing = (step or self.tree).name
        if self.tree.status == Status.FAILURE:
            for each in self.tree.iterate():
                if isinstance(each, DrivingBehaviour) and each.status == Status.FAILURE:
                    raise self._error(each.code, each.feedback_message)
            raise self._error(Code.BEHAVIOUR_UNKNOWN, (self.tree.tip() or self.tree).feedback_message or "it failed")
        if not pilot.blindness:
            self._sighted_at = time
        elif time - self._sighted_at > BLIND_FOR:
            raise self._error(Code.BEHAVIOUR_UNKNOWN, pilot.blindness)
        if self.elapsed > self._time_limit and not self.is_done:
            raise self._error(Code.BEHAVIOUR_TIMEOUT, f"the time limit of {self._time_limit:g} s has passed")
        return command

    def _error(self, code: Code, cause: str) -> NavigationError:
        self.tree.stop(Status.INVALID)
        return NavigationError(code, f"{self.doing}: {cause}")
