"""Whether the robot has arrived, and whether it is stuck."""

from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Pose, Twist, wrap
from dwv_planner.params import GoalCheckerParams, ProgressCheckerParams

_STOPPED_SPEED = 0.05  # m/s
_STOPPED_TURN_RATE = 0.15  # rad/s
_XY_HYSTERESIS = 0.1  # m that the robot may drift once it is within the tolerance
_PATH_TOLERANCE_FACTOR = 2  # tolerances of path length that may remain at the goal


class GoalChecker:
    """Stateful, like Nav2's: `in_place` stays true during the final turn, even across replans."""

    def __init__(self, params: GoalCheckerParams) -> None:
        self._params = params
        self.in_place = False

    def update(self, pose: Pose, goal: Pose, path_remaining: float) -> None:
        tolerance = self._params.xy_goal_tolerance + (_XY_HYSTERESIS if self.in_place else 0.0)
        # The length left matters on a path that passes its own end.
        self.in_place = pose.distance_to(goal) <= tolerance and path_remaining <= _PATH_TOLERANCE_FACTOR * tolerance

    def faces(self, pose: Pose, goal: Pose) -> bool:
        return abs(wrap(goal.yaw - pose.yaw)) <= self._params.yaw_goal_tolerance

    def has_arrived(self, pose: Pose, goal: Pose, velocity: Twist) -> bool:
        at_rest = abs(velocity.speed) <= _STOPPED_SPEED and abs(velocity.turn_rate) <= _STOPPED_TURN_RATE
        return self.in_place and at_rest and self.faces(pose, goal)


class ProgressChecker:
    """Raises NavigationError if the robot stays near one pose for too long."""

    def __init__(self, params: ProgressCheckerParams) -> None:
        self._params = params
        self._baseline: tuple[float, Pose] | None = None

    def reset(self) -> None:
        self._baseline = None

    def check(self, time: float, pose: Pose) -> None:
        radius = self._params.required_movement_radius
        allowance = self._params.movement_time_allowance
        if self._baseline is None or pose.distance_to(self._baseline[1]) > radius or time < self._baseline[0]:
            self._baseline = time, pose
        elif time - self._baseline[0] > allowance:
            raise NavigationError(
                Code.FAILED_TO_MAKE_PROGRESS, f"the robot has not moved {radius:g} m in the last {allowance:g} s"
            )
