"""The frame of a route's coordinates: where it begins, and whether it follows a localiser."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from py_trees.behaviour import Behaviour
from py_trees.common import Status
from py_trees.composites import Sequence

from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Pose
from wall_follow_bt.control.pose_estimate import PoseFix
from wall_follow_bt.pilot import Pilot
from wall_follow_bt.route.steps import Route

NO_LOCALISER = "Use_map needs a localiser; start one, or give the robot's pose: Use_map from (x, y, heading)."
_FOLLOWED_FRACTION = 0.8  # of a fix by which the localiser must move, to count as having taken it
_HEADING_LEVER = 1.0  # m of error that count as much as one radian


class FramedRoute(Sequence):
    """A route that keeps `pilot.estimate` in the frame of its coordinates.

    A localiser takes time to apply a fix, and may ignore it. So after a fix the route steers by odometry from the
    corrected pose, until the localiser has moved too.
    """

    def __init__(self, pilot: Pilot, route: Route, on_fix: Callable[[PoseFix], None] | None) -> None:
        super().__init__("route, in the map frame" if route.uses_map else "route, in the frame of its start", True)
        self.needs_localiser = route.needs_localiser
        self._pilot = pilot
        self._start = route.start.pose if route.start else Pose()
        self._on_fix = on_fix if route.uses_map else None
        self._outdated: Pose | None = None  # the localisation that a fix has corrected
        self._correction = 0.0

    def tick(self) -> Iterator[Behaviour]:
        if self.status != Status.RUNNING:
            self._outdated = None
            self._place_robot(self._start)
        if self.needs_localiser:
            self._follow_localiser()
        yield from super().tick()

    def note_fix(self, fix: PoseFix) -> None:
        pilot = self._pilot
        if self.needs_localiser and (localisation := pilot.estimate.odom_in_map):
            self._outdated = localisation
            self._correction = _difference(localisation.compose(pilot.odometry), fix.pose)
        if self._on_fix:
            self._on_fix(fix)

    def _follow_localiser(self) -> None:
        pilot = self._pilot
        if (localisation := pilot.estimate.odom_in_map) is None:
            raise NavigationError(Code.BEHAVIOUR_TF_ERROR, NO_LOCALISER)
        pose = localisation.compose(pilot.odometry)
        moved = _difference(self._outdated.compose(pilot.odometry), pose) if self._outdated else math.inf
        if moved >= _FOLLOWED_FRACTION * self._correction:
            self._outdated = None
            self._place_robot(pose)

    def _place_robot(self, pose: Pose) -> None:
        params = self._pilot.params
        deviations = [params.position_deviation, params.position_deviation, params.heading_deviation]
        self._pilot.estimate.reset(pose, np.diag(np.square(deviations)))


def _difference(a: Pose, b: Pose) -> float:
    x, y, yaw = a.inverse().compose(b)
    return math.hypot(x, y, _HEADING_LEVER * yaw)
