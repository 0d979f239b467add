"""The controller id `FollowTarget`: keep the set distance from the end of the path, which moves with each new path."""

import math

import numpy as np

from cornerwise.controller_server.following_laws import VirtualTarget, accelerations
from cornerwise.navigator.follow_target import FollowTarget
from cornerwise.navigator.params import FollowingParams
from cornerwise_core.config.params import Settings
from cornerwise_core.costmap.sweep import least_allowed
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Floats, Pose, Twist, drive
from cornerwise_core.spatial.path import Path
from dwv_planner.braking import can_stop
from dwv_planner.candidates import Candidates
from dwv_planner.params import ControllerParams
from dwv_planner.planning_context import PlanningContext
from dwv_planner.state_columns import NUM_COLUMNS, XY, YAW

_RESTART_TIME = 0.5  # s without a cycle, after which following starts afresh
_MAX_EXTRAPOLATION = 0.5  # s after the last path; the target then counts as standing
_MIN_DETOUR_DISTANCE = 0.3  # m still to drive; with less, the robot waits behind an obstacle instead


class FollowingPlugin:
    def __init__(self, settings: Settings) -> None:
        self._params = settings[FollowingParams]
        self._period = 1 / settings[ControllerParams].controller_frequency
        self._target = FollowTarget()
        self._new_position: Floats | None = None
        self._virtual: VirtualTarget | None = None
        self._last_time = -math.inf

    def follow(self, path: Path, arrival: float | None) -> None:
        self._new_position = path.points[-1]

    def compute_velocity(
        self, time: float, context: PlanningContext, measured: Twist, path_frame: Pose
    ) -> Twist | None:
        """Raises NavigationError if something is in the way, because the laws cannot steer round it."""
        robot = path_frame.inverse().compose(context.pose)
        position, velocity = self._estimate(time)
        if self._virtual is None or abs(time - self._last_time) > _RESTART_TIME:
            self._virtual = VirtualTarget(time, robot.xy, position, self._params)
        self._last_time = time
        if _is_blocked(context, path_frame.apply(position), self._params.distance):
            raise NavigationError(Code.NO_VALID_CONTROL, "something is in the way of the target")

        position, velocity = self._virtual.at(time, position, velocity)
        to_robot = robot.inverse()
        change = accelerations(to_robot.apply(position), to_robot.rotate(velocity), context.velocity, self._params)
        speed, turn_rate = np.add(context.velocity, np.multiply(change, self._period))
        slowest = max(context.limits.min_speed, -context.robot.speed_to_stop_in(context.free_distance_behind))
        wanted = context.robot.clip(Twist(min(max(speed, slowest), context.limits.max_speed), turn_rate))
        return wanted if _can_stop_after(context, wanted) else None

    def _estimate(self, time: float) -> tuple[Floats, Floats]:
        """The target's position and velocity in the path's frame."""
        if self._new_position is not None:
            self._target.update(time, self._new_position)
            self._new_position = None
        state = self._target.latest
        assert state
        age = time - state.time
        if age > _MAX_EXTRAPOLATION:
            return state.position, np.zeros(2)
        return state.position + age * state.velocity, state.velocity


def _is_blocked(context: PlanningContext, target: Floats, set_distance: float) -> bool:
    """Whether an obstacle is on the straight line to the place behind the target."""
    dx, dy = target - context.pose.xy
    distance = math.hypot(dx, dy)
    if distance - set_distance < _MIN_DETOUR_DISTANCE:
        return False
    line = np.zeros((1, context.steps + 1, NUM_COLUMNS), order="F")
    line[0, :, XY] = np.linspace(context.pose.xy, target - np.array([dx, dy]) * set_distance / distance, line.shape[1])
    line[0, :, YAW] = math.atan2(dy, dx)
    gaps = Candidates(context, line).obstacle_gaps[0]
    return bool(gaps[-1] < least_allowed(gaps[0], context.robot.margin))


def _can_stop_after(context: PlanningContext, command: Twist) -> bool:
    """Short of every obstacle, and of where each person is now."""
    robot = context.robot
    after = drive(*context.pose, *command, context.params.time_step)
    states = np.array([[[*context.pose, *context.velocity], [*after, *command]]], order="F")
    ahead, aside = context.pose.inverse().apply(context.people.states[:, :2]).T
    reach = context.people.radii + robot.shape.circumscribed + robot.margin
    along = ahead * np.sign(command.speed)
    stop = robot.stopping_distance(command.speed, context.params.time_step)
    meets_someone = (along > 0) & (np.hypot(np.maximum(along - stop, 0), aside) < reach)
    return bool(can_stop(context, states).all() and not meets_someone.any())
