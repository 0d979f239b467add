"""Conditions for `until`. Each runs until it comes true, and then succeeds."""

from py_trees.common import Status

from cornerwise_core.geometry import Pose
from wall_follow_bt.behaviours.base import DrivingBehaviour
from wall_follow_bt.behaviours.motions import Placed
from wall_follow_bt.pilot import Pilot


class Travelled(DrivingBehaviour):
    """The robot has driven this far since the behaviour began."""

    def __init__(self, pilot: Pilot, distance: float) -> None:
        super().__init__(f"travelled {distance:g} m", pilot)
        self._distance = distance

    def initialise(self) -> None:
        self._start = self.pilot.travelled

    def update(self) -> Status:
        return Status.SUCCESS if self.pilot.travelled - self._start >= self._distance else Status.RUNNING


class Passed(Placed):
    """The robot is beyond `gate`, in the direction of its heading."""

    def __init__(self, pilot: Pilot, gate: Pose, *, relative: bool = False) -> None:
        super().__init__("pass a gate", pilot, gate, relative)

    def update(self) -> Status:
        return Status.SUCCESS if self.place.inverse().compose(self.pilot.odometry).x >= 0 else Status.RUNNING
