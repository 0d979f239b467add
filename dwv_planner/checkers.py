"""Whether the robot has arrived, and whether it is stuck."""

import math

from cornerwise_core.config.manoeuvring import GoalCheckerParams
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Pose, Twist, wrap
from dwv_planner.params import ProgressCheckerParams

_STOPPED_SPEED = 0.02  # m/s
_STOPPED_TURN_RATE = 0.05  # rad/s
_XY_HYSTERESIS = 0.1  # m that the robot may drift during the final turn
_PATH_TOLERANCE_FACTOR = 2  # tolerances of path length that may remain at the goal
_STALLED_FRACTION = 0.5  # of the time allowance, after which the robot says that it is blocked
_AIM_FRACTION = 0.5  # of a tolerance, so that the robot does not stop on its very edge


class GoalChecker:
    """Stateful, like Nav2's: `in_place` stays true during the final turn, even across replans.

    A robot that has drifted out of the tolerance by the end of that turn approaches again, and closer.
    """

    def __init__(self, params: GoalCheckerParams) -> None:
        self._params = params
        self.reset()

    def reset(self) -> None:
        self.in_place = False
        self._has_missed = False
        self._is_at_end = False

    def update(self, pose: Pose, goal: Pose, path_remaining: float, velocity: Twist) -> None:
        tolerance = self._params.xy_goal_tolerance
        distance = pose.distance_to(goal)
        if self.in_place and distance > tolerance and self._is_settled(pose, goal, velocity):
            self.in_place = False
            self._has_missed = True
        reach = tolerance + (_XY_HYSTERESIS if self.in_place else 0.0)
        aim = tolerance * _AIM_FRACTION if self._has_missed and not self.in_place else reach
        # The length left matters on a path that passes its own end.
        self._is_at_end = path_remaining <= _PATH_TOLERANCE_FACTOR * reach
        self.in_place = distance <= aim and self._is_at_end

    def faces(self, pose: Pose, goal: Pose) -> bool:
        """Whether the final turn is over."""
        tolerance = self._params.yaw_goal_tolerance
        return abs(wrap(goal.yaw - pose.yaw)) <= (tolerance if tolerance >= math.pi else _AIM_FRACTION * tolerance)

    def has_arrived(self, pose: Pose, goal: Pose, velocity: Twist) -> bool:
        """`goal` is where the localiser puts it now, with no smoothing."""
        is_near = self._is_at_end and pose.distance_to(goal) <= self._params.xy_goal_tolerance
        return is_near and self._is_settled(pose, goal, velocity)

    def _is_settled(self, pose: Pose, goal: Pose, velocity: Twist) -> bool:
        at_rest = abs(velocity.speed) <= _STOPPED_SPEED and abs(velocity.turn_rate) <= _STOPPED_TURN_RATE
        return at_rest and abs(wrap(goal.yaw - pose.yaw)) <= self._params.yaw_goal_tolerance


class ProgressChecker:
    """Raises NavigationError if the robot stays near one pose for too long. Waiting for people has its own limit."""

    def __init__(self, params: ProgressCheckerParams, patience: float) -> None:
        self._params = params
        self._patience = patience
        self.reset()

    @property
    def is_stalled(self) -> bool:
        return self._stuck_for > _STALLED_FRACTION * self._params.movement_time_allowance

    def reset(self) -> None:
        self._baseline: Pose | None = None
        self._time = 0.0
        self._stuck_for = 0.0
        self._waited_for = 0.0

    def check(self, time: float, pose: Pose, *, is_waiting: bool) -> None:
        radius = self._params.required_movement_radius
        allowance = self._params.movement_time_allowance
        if self._baseline is None or pose.distance_to(self._baseline) > radius or time < self._time:
            self.reset()
            self._baseline = pose
        elif is_waiting:
            self._waited_for += time - self._time
            self._stuck_for = 0.0
        else:
            self._stuck_for += time - self._time
        self._time = time
        if self._stuck_for > allowance:
            raise NavigationError(
                Code.FAILED_TO_MAKE_PROGRESS, f"the robot has not moved {radius:g} m in the last {allowance:g} s"
            )
        if self._waited_for > self._patience:  # no tree recovers from this code, so nothing spins beside them
            raise NavigationError(
                Code.CONTROLLER_TIMED_OUT, f"people have been in the way for {self._patience:g} s (manners.patience)"
            )
