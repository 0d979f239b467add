"""What kind of place the robot is in. Each judgement lasts a while, because people and doors hide the walls."""

import math

from cornerwise_core.geometry import lengths
from dwv_planner.manners.forecast import STANDING_SPEED
from dwv_planner.manners.road import Road
from dwv_planner.planning_context import PlanningContext

_CORRIDOR_MEMORY = 3.0  # s
_LONG_MEMORY = 20.0  # s, before a door or the goal, where too little of the road is left to judge
_TRAFFIC_SIZE = 3  # walkers in view at once
_TRAFFIC_MEMORY = 8.0  # s
_CROWD_SIZE = 4  # people on the move, however slowly ...
_CROWD_RADIUS = 5.0  # m ... within this distance
_CROWD_MEMORY = 8.0  # s
_MIN_CROWD_SPEED = 0.05  # m/s


class Latch:
    """True for `duration` seconds after its condition last held."""

    def __init__(self, duration: float) -> None:
        self._duration = duration
        self._time = -math.inf

    def __call__(self, time: float, *, holds: bool) -> bool:
        if holds:
            self._time = time
        return abs(time - self._time) < self._duration


class Setting:
    """Judged afresh in each cycle.

    Attributes:
        has_traffic: The robot is in a busy corridor, where everyone keeps a lane and steers round the others.
        is_crowded: It is in the open among several people who cross each other's way, where no lane stays free.
    """

    def __init__(self) -> None:
        self._corridor = (0.0, 0.0)
        self._corridor_at = -math.inf
        self._traffic = Latch(_TRAFFIC_MEMORY)
        self._crowd = Latch(_CROWD_MEMORY)
        self.has_traffic = False
        self.is_crowded = False

    def update(self, context: PlanningContext, road: Road) -> None:
        """Also restores `road.corridor`, if its walls are out of sight."""
        people = context.people
        time = people.time
        if road.corridor:
            self._corridor = road.corridor
            self._corridor_at = time
        elif abs(time - self._corridor_at) < (
            _LONG_MEMORY if road.is_narrow.any() or road.path.stops else _CORRIDOR_MEMORY
        ):
            road.corridor = self._corridor
        speeds = lengths(people.states[:, 2:])
        is_near = lengths(people.states[:, :2] - context.pose.xy) < _CROWD_RADIUS
        is_busy = self._traffic(time, holds=(speeds > 2 * STANDING_SPEED).sum() >= _TRAFFIC_SIZE)
        is_dense = self._crowd(time, holds=(is_near & (speeds > _MIN_CROWD_SPEED)).sum() >= _CROWD_SIZE)
        self.has_traffic = is_busy and road.corridor is not None
        self.is_crowded = (is_busy or is_dense) and road.corridor is None
