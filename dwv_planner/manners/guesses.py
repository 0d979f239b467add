"""How far to trust tracks that only have a person's shape. A wrong guess may cost speed, but must not close a route."""

from dwv_planner.manners.road import Road
from dwv_planner.manners.setting import Latch
from dwv_planner.planning_context import PlanningContext

_MAX_GUESSES = 7  # in view at once; more are the legs of furniture
_CLUTTER_MEMORY = 10.0  # s
_SQUEEZE_TIME = 2.0  # s for which the robot keeps creeping past
_LONGEST_WAIT = 30.0  # s, for a guess that the path does not clear
_GOAL_DISTANCE = 2.5  # m; someone this close to the goal is waited for, because there is no other way to it


class Guesses:
    def __init__(self) -> None:
        self._is_cluttered = Latch(_CLUTTER_MEMORY)
        self._squeezes = Latch(_SQUEEZE_TIME)
        self._held_since: float | None = None

    def are_clutter(self, context: PlanningContext) -> bool:
        people = context.people
        return self._is_cluttered(people.time, holds=len(people) - len(people.confirmed) > _MAX_GUESSES)

    def may_squeeze(self, time: float, road: Road, *, hold_robot_up: bool) -> bool:
        """Whether to treat them as obstacles, and creep past. `hold_robot_up` says that they alone stop the robot."""
        is_at_goal = road.path.stops and road.stations[-1] < _GOAL_DISTANCE
        if self._held_since is None or not hold_robot_up or is_at_goal:
            self._held_since = time
        has_waited = time - self._held_since > _LONGEST_WAIT
        return self._squeezes(time, holds=hold_robot_up and (has_waited or road.is_clear(of_people=True)))
