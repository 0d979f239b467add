"""Whether the robot has arrived, and whether it is stuck."""

from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Pose, Twist, wrap
from dwv_planner.params import GoalCheckerParams, ProgressCheckerParams

_AT_REST = Twist(0.05, 0.15)


class GoalChecker:
    """Once in place the robot stays so while it turns, even across replans, so it never orbits or wiggles."""

    def __init__(self, params: GoalCheckerParams) -> None:
        self._params = params
        self.in_place = False

    def update(self, pose: Pose, goal: Pose, path_remaining: float) -> None:
        tolerance = self._params.xy_goal_tolerance + (0.1 if self.in_place else 0.0)
        # The length left matters on a path that passes its own end.
        self.in_place = pose.distance_to(goal) <= tolerance and path_remaining <= 2 * tolerance

    def faces(self, pose: Pose, goal: Pose) -> bool:
        return abs(wrap(goal.yaw - pose.yaw)) <= self._params.yaw_goal_tolerance

    def has_arrived(self, pose: Pose, goal: Pose, velocity: Twist) -> bool:
        at_rest = abs(velocity.speed) <= _AT_REST.speed and abs(velocity.turn_rate) <= _AT_REST.turn_rate
        return self.in_place and at_rest and self.faces(pose, goal)


class ProgressChecker:
    def __init__(self, params: ProgressCheckerParams) -> None:
        self._params = params
        self._mark: tuple[float, Pose] | None = None

    def reset(self) -> None:
        self._mark = None

    def check(self, time: float, pose: Pose) -> None:
        radius = self._params.required_movement_radius
        allowance = self._params.movement_time_allowance
        if self._mark is None or pose.distance_to(self._mark[1]) > radius or time < self._mark[0]:
            self._mark = time, pose
        elif time - self._mark[0] > allowance:
            raise NavigationError(
                Code.FAILED_TO_MAKE_PROGRESS, f"the robot has not moved {radius:g} m in the last {allowance:g} s"
            )
