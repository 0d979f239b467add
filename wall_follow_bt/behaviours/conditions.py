"""Conditions for `until`. Each runs until it comes true, and then succeeds."""

from py_trees.common import Status

from cornerwise_core.geometry import Pose
from wall_follow_bt.behaviours.base import DrivingBehaviour
from wall_follow_bt.behaviours.motions import Placed
from wall_follow_bt.pilot import Pilot


class Travelled(DrivingBehaviour):
    """A condition that succeeds when the robot has driven `distance` (m, by odometry) since the behaviour began."""

    def __init__(self, pilot: Pilot, distance: float) -> None:
        super().__init__(f"travelled {distance:g} m", pilot)
        self._distance = distance

    def initialise(self) -> None:
        """Start measuring from here."""
        self._start = self.pilot.travelled

    def update(self) -> Status:
        """SUCCESS once the distance is covered, and RUNNING before."""
        return Status.SUCCESS if self.pilot.travelled - self._start >= self._distance else Status.RUNNING


class Passed(Placed):
    """A condition that succeeds when the robot is beyond `gate` (m, rad), in the direction of the gate's heading.

    `gate` is in the frame of `pilot.estimate`, or with `relative` in the robot's frame as the behaviour begins. Raises
    InputError if it is not finite.
    """

    def __init__(self, pilot: Pilot, gate: Pose, *, relative: bool = False) -> None:
        super().__init__("pass a gate", pilot, gate, relative)

    def update(self) -> Status:
        """SUCCESS once the robot is beyond the gate, and RUNNING before."""
        return Status.SUCCESS if self.place.inverse().compose(self.pilot.odometry).x >= 0 else Status.RUNNING
