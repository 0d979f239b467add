"""One tree, run to its end."""

import math

from py_trees.behaviour import Behaviour
from py_trees.common import Status
from py_trees.composites import Sequence

from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Pose, Twist
from wall_follow_bt.behaviours.base import DrivingBehaviour
from wall_follow_bt.pilot import Pilot
from wall_follow_bt.route.frame import FramedRoute


class TreeRunner:
    """Runs a tree with a time limit, and turns its failure into an error that says where and why.

    Args:
        pilot: The pilot that the tree's behaviours were made with.
        tree: The tree to run.
        time_limit: In seconds. By default, `wall_follow.time_limit`.

    Attributes:
        doing: The name of the tree, or of its running step if it is a sequence.
        caution: A risk that the running behaviour takes, such as reversing blind; usually empty.
        needs_localiser: Whether `step` needs `odom_in_map`.
    """

    def __init__(self, pilot: Pilot, tree: Behaviour, time_limit: float | None = None) -> None:
        self.pilot = pilot
        self.tree = tree
        self._time_limit = time_limit or pilot.params.time_limit
        self._began = math.nan
        self._start = math.nan
        self.doing = ""
        self.caution = ""
        self.needs_localiser = any(isinstance(each, FramedRoute) and each.needs_localiser for each in tree.iterate())

    @property
    def is_done(self) -> bool:
        """Whether the tree has succeeded."""
        return self.tree.status == Status.SUCCESS

    @property
    def elapsed(self) -> float:
        """Seconds since the first step."""
        return 0.0 if math.isnan(self._began) else max(self.pilot.time - self._began, 0.0)

    @property
    def travelled(self) -> float:
        """Metres driven since the first step."""
        return 0.0 if math.isnan(self._start) else self.pilot.travelled - self._start

    def step(self, time: float, odometry: Pose, velocity: Twist, odom_in_map: Pose | None = None) -> Twist:
        """The next command, given the time (s), the pose by odometry and the measured velocity.

        `odom_in_map` is the localiser's transform. Only a route that begins with `Use_map.` needs it.

        Raises:
            NavigationError: The tree failed, its time ran out, or the sensor stayed stale. Stop the robot.
        """
        pilot = self.pilot
        before = self.pilot.time
        pilot.estimate.odom_in_map = odom_in_map
        command = pilot.tick(self.tree, time, odometry, velocity)
        if math.isnan(self._began):
            self._began = time
            pilot.input_watch.reset()
            self._start = pilot.travelled
        elif time < before:
            raise self._error(Code.BEHAVIOUR_UNKNOWN, f"the clock went back by {before - time:.1f} s")
        step = self.tree.current_child if isinstance(self.tree, Sequence) else None
        self.doing = (step or self.tree).name
        tip = self.tree.tip()
        self.caution = tip.caution if isinstance(tip, DrivingBehaviour) and tip.status == Status.RUNNING else ""
        if self.tree.status == Status.FAILURE:
            for each in self.tree.iterate():
                if isinstance(each, DrivingBehaviour) and each.status == Status.FAILURE:
                    raise self._error(each.code, each.feedback_message)
            raise self._error(Code.BEHAVIOUR_UNKNOWN, (self.tree.tip() or self.tree).feedback_message or "it failed")
        try:
            pilot.input_watch.must_pause(time)
        except NavigationError as error:
            raise self._error(error.code, str(error)) from None
        if pilot.zones.is_in_keepout(odometry):
            raise self._error(Code.COLLISION_AHEAD, "the robot is in a keep-out zone; a navigation goal takes it out")
        if self.elapsed > self._time_limit and not self.is_done:
            raise self._error(Code.BEHAVIOUR_TIMEOUT, f"the time limit of {self._time_limit:g} s has passed")
        return command

    def _error(self, code: Code, cause: str) -> NavigationError:
        self.tree.stop(Status.INVALID)
        return NavigationError(code, f"{self.doing}: {cause}")
