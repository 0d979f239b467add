"""A step's condition, as a behaviour."""

from py_trees.common import Status

from cornerwise_core.geometry import Pose
from wall_follow_bt.behaviours.base import DrivingBehaviour
from wall_follow_bt.pilot import Pilot
from wall_follow_bt.route.places import Place, Places
from wall_follow_bt.route.steps import Condition, ordinal_word
from wall_follow_bt.side import Side

_REACTION_TIME = 0.35  # s
BRAKING_MARGIN = 0.1  # m; the condition comes true this far before the robot has to brake
_MIN_DISTANCE_TOLERANCE = 1.5  # m


def braking_distance(pilot: Pilot) -> float:
    return pilot.robot.stopping_distance(pilot.velocity.speed, _REACTION_TIME)


class When(DrivingBehaviour):
    """Succeeds just before the place where the condition holds. `spot` is then that place, in the robot's frame."""

    def __init__(self, pilot: Pilot, condition: Condition, turn: Side | None = None, *, by_wall: bool = False) -> None:
        super().__init__(str(condition), pilot)
        self._condition = condition
        self._turn = turn
        self._by_wall = by_wall
        self.spot = Pose()
        if condition.walls:
            pilot.laser(f"the condition '{condition}'")

    def initialise(self) -> None:
        self._places = Places(self.pilot, by_wall=self._by_wall)
        self._start = self.pilot.travelled
        self._counted: Place | None = None
        self._count = 0

    def update(self) -> Status:
        pilot = self.pilot
        condition = self._condition
        braking = braking_distance(pilot)
        place = self._places.update(braking + BRAKING_MARGIN) if condition.walls else None
        to_go = 0.0 if condition.distance is None else condition.distance - (pilot.travelled - self._start)
        if not condition.walls:
            self.spot = Pose(max(to_go, braking))
            return Status.SUCCESS if to_go < braking + BRAKING_MARGIN else Status.RUNNING

        tolerance = max(pilot.corridor_params.distance_tolerance * (condition.distance or 0), _MIN_DISTANCE_TOLERANCE)
        if place and condition.walls.items() <= place.walls.items():
            if place is not self._counted:
                self._count += 1
            self._counted = place
            self.spot = pilot.odometry.inverse().compose(self._places.spot(place, self._turn, braking))
            # A plain stretch is long, so in one the distance picks the spot.
            is_early = to_go - self.spot.x > (BRAKING_MARGIN if place.is_plain else tolerance)
            if self._count >= condition.ordinal and not is_early:
                return Status.SUCCESS
            if self._count == condition.ordinal > 1 and not place.is_plain:
                came = pilot.travelled - self._start + self.spot.x
                return self.fail(f"the {ordinal_word(self._count)} such place came after only {came:.1f} m")
        if to_go < -tolerance:
            return self.fail(f"no such place came within {pilot.travelled - self._start:.1f} m")
        return Status.RUNNING
