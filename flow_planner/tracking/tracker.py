"""Times a path from the robot's present motion, and follows that timing. It stops for obstacles, and never swerves."""

import contextlib
import math
from dataclasses import dataclass

import numpy as np

from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.costmap.sweep import ObstacleField
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Floats, Pose, Twist, lengths, wrap
from cornerwise_core.safety.standstill import STANDSTILL
from cornerwise_core.spatial.path import Path
from cornerwise_core.spatial.trace import PERIOD
from cornerwise_core.tracks import Tracks
from flow_planner.smoothing import SPACING, fair
from flow_planner.tracking.collision_checker import CollisionChecker, empty_obstacle_field
from flow_planner.tracking.observer import VelocityServo
from flow_planner.tracking.params import TrackingParams
from flow_planner.tracking.preview import preview
from flow_planner.trajectory.curves import split_at_cusps
from flow_planner.trajectory.limits import TrajectoryLimits, is_plausible
from flow_planner.trajectory.moves import brake
from flow_planner.trajectory.spline import Motion, TimeSpline
from flow_planner.trajectory.timing import TimingProblem, arriving_after, time_parameterise

_SMOOTHING_STIFFNESS = 4.0  # points; removes the steps from a grid planner's path
_MAX_SMOOTHING_SHIFT = 0.025  # m
_STAGE_LENGTH = 10.0  # m; only the next stage or two of a long path are timed
_STOP_TOLERANCE = 0.1  # m between two stopping points that count as one
_ARRIVAL_TOLERANCE = 0.01  # m
_STOPPED_SPEED = 1e-3  # m/s
_MAX_HEADING_ERROR = 0.6  # rad, beyond which the trajectory is timed again
_MAX_STEP_GAP = 0.3  # s between steps, after which the tracker starts afresh
_MIN_SPEED_LIMIT = 0.01  # m/s; a path cannot be timed for a limit of 0
_CRAWL_SPEED = 2 * _MIN_SPEED_LIMIT  # m/s, below which a limit of 0 stops the robot outright
_LOOKAHEAD_TIME = 1.0  # s of travel checked beyond the braking distance and the standoff
_MIN_LOOKAHEAD = 1.0  # m, at least
_PROGRESS_SEARCH_FACTOR = 2  # times the distance moved, within which the nearest point of the path is sought
_MIN_SPEED_RATIO = 0.99  # of the speed limit to the one that was timed for; outside these, it is timed again
_MAX_SPEED_RATIO = 1.05
_REACTION_TIME = 4 * PERIOD  # s added to the braking time in the collision check
_COLLISION_SAMPLES = 8  # poses checked over that time


@dataclass(frozen=True, eq=False)
class _Timing:
    spline: TimeSpline
    start_time: float
    route: Path
    stop_at: float  # m along the route
    speed: float


class TrajectoryTracker:
    """Follows a path by timing it and tracking that trajectory. It stops for obstacles, and never swerves.

    `settings` holds the parameters; None gives the defaults. Poses and sensor data are in the odometry frame. A path
    may be in any frame.
    """

    def __init__(self, settings: Settings | None = None) -> None:
        settings = settings or Settings()
        self._robot = settings[RobotParams]
        self._params = settings[TrackingParams]
        self._limits = TrajectoryLimits.of(settings)
        self._servo = VelocityServo(self._robot, 0.0, 0.0, Twist())
        self._timing: _Timing | None = None
        self._time = -math.inf
        self.follow(Path(np.zeros((1, 2))))

    def follow(self, path: Path, arrival: float | None = None) -> None:
        """Change smoothly to `path`. Raises NavigationError if the path is invalid.

        With `arrival` (s, on the clock of `step`), go just fast enough to reach its end at that time.
        """
        path.check()
        stretches = [_smoothed(stretch) for stretch in split_at_cusps(path.points)] or [path.points[[0, 0]]]
        self._route = Path(np.vstack([stretches[0], *(stretch[1:] for stretch in stretches[1:])]))
        self._arrival = arrival
        self._progress = math.nan

    def step(
        self,
        time: float,
        pose: Pose,
        velocity: Twist,
        obstacles: ObstacleField,
        people: Tracks,
        speed_limit: float = math.inf,
        path_frame: Pose | None = None,
    ) -> Twist | None:
        """The command (m/s, rad/s) at `time` (s), or None to brake hard and wait.

        `pose` is where the robot will be when the command takes effect, and `velocity` is the measured one. The robot
        stops for `obstacles` and `people` on the path, and keeps to `speed_limit` (m/s). `path_frame` is the pose of
        the path's frame in the odometry frame; None means that they are the same.

        Raises NavigationError (INVALID_PATH) if the path cannot be driven within the limits.
        """
        if not is_plausible(velocity):
            self._timing = None
            return None
        frame = path_frame or Pose()
        checker = CollisionChecker(self._robot, obstacles, people)
        here = frame.inverse().compose(pose)
        dt = time - self._time
        self._time = time
        if not 0 <= dt <= _MAX_STEP_GAP or self._is_off_trajectory(here):
            self._timing = None
            dt = PERIOD
            self._servo = VelocityServo(self._robot, self._params.observer_cutoff, time, velocity)
        start = self._timing.spline.motion(time - self._timing.start_time) if self._timing else Motion(here, velocity)
        self._update_progress(start, dt)
        if speed_limit <= STANDSTILL and abs(start.velocity.speed) < _CRAWL_SPEED:
            self._timing = None
            return Twist()
        speed = min(max(speed_limit, _MIN_SPEED_LIMIT), self._servo.top_speed)
        braking = TimeSpline(brake(start, self._limits, PERIOD), PERIOD)
        braking_distance = Path(braking.controls[1:, :2]).length
        lookahead = braking_distance + self._params.standoff + max(speed * _LOOKAHEAD_TIME, _MIN_LOOKAHEAD)
        ahead = frame.apply(self._route.sample(SPACING, self._progress, self._progress + lookahead))
        free = checker.free_length(ahead, speed, self._params.personal_space)
        # Once it has had to stop, it stays stopped until there is room to spare, or it would inch forward.
        is_waiting = self._timing is None or abs(start.velocity.speed) < _STOPPED_SPEED
        if free < braking_distance + (self._params.standoff + _STOP_TOLERANCE if is_waiting else 0.0):
            self._timing = None
            return None

        stage_end = (
            math.inf
            if self._arrival
            else (self._progress // _STAGE_LENGTH + 2) * _STAGE_LENGTH + lookahead // _STAGE_LENGTH * _STAGE_LENGTH
        )
        stop_at = min(self._route.length, stage_end, max(self._progress + free - self._params.standoff, self._progress))
        timing = self._timing
        if timing is None or self._is_outdated(timing, stop_at, speed, braking_distance):
            if (
                braking_distance > _ARRIVAL_TOLERANCE
                and stop_at - self._progress < braking_distance + _STOP_TOLERANCE / 2
            ):
                spline = braking
            else:
                spline = self._time_route(start, stop_at, speed, checker, frame)
            timing = self._timing = _Timing(spline, time, self._route, stop_at, speed)
        if self._would_collide(timing, pose, velocity, checker):
            self._timing = None
            return None
        accel = preview(timing.spline, time - timing.start_time, dt, here, self._servo.nominal, self._params.bandwidth)
        return self._servo.command(accel, velocity, time, dt)

    def _is_off_trajectory(self, pose: Pose) -> bool:
        if self._timing is None:
            return True
        reference = self._timing.spline.motion(self._time - self._timing.start_time).pose
        return (
            pose.distance_to(reference) > self._params.max_error
            or abs(wrap(reference.yaw - pose.yaw)) > _MAX_HEADING_ERROR
        )

    def _update_progress(self, start: Motion, dt: float) -> None:
        """Search only a short way ahead, so that a path that crosses itself is followed in order."""
        if math.isnan(self._progress):
            self._progress = 0.0
            reach = _PROGRESS_SEARCH_FACTOR * math.dist(start.pose[:2], self._route.points[0])
        else:
            reach = _PROGRESS_SEARCH_FACTOR * abs(start.velocity.speed) * dt
        self._progress = self._route.locate(start.pose.xy, self._progress, self._progress + reach + _ARRIVAL_TOLERANCE)

    def _is_outdated(self, timing: _Timing, stop_at: float, speed: float, braking_distance: float) -> bool:
        end_error = math.dist(timing.spline.controls[-1, :2], self._route.at(np.array([stop_at]))[0])
        if self._time - timing.start_time >= timing.spline.duration:
            return end_error > _ARRIVAL_TOLERANCE or stop_at - self._progress > _STOP_TOLERANCE
        if (
            stop_at - self._progress < braking_distance + 2 * _STOP_TOLERANCE and end_error < _STOP_TOLERANCE
        ):  # it has almost arrived
            return False
        is_same_route = timing.route is self._route and abs(stop_at - timing.stop_at) < _STOP_TOLERANCE
        return not (is_same_route and _MIN_SPEED_RATIO * timing.speed <= speed <= _MAX_SPEED_RATIO * timing.speed)

    def _time_route(
        self, start: Motion, stop_at: float, speed: float, checker: CollisionChecker, frame: Pose
    ) -> TimeSpline:
        route = self._route
        first, last = self._route.at(np.array([self._progress, stop_at]))
        # The route's own points, because new ones would lie on its chords and ripple its curvature.
        between = route.points[
            (route.distances > self._progress + SPACING / 2) & (route.distances < stop_at - SPACING / 2)
        ]
        points = np.vstack([first if len(between) else start.pose.xy, between, last])
        limits = self._limits._replace(speed=speed)
        problem = TimingProblem(start, [points], None, limits, lambda detour: checker.is_clear(frame.apply(detour)))
        if self._arrival and stop_at == route.length:
            with contextlib.suppress(NavigationError):  # too late, so arrive as soon as possible
                return arriving_after(problem, self._arrival - self._time)
        try:
            return time_parameterise(problem)
        except NavigationError as error:
            raise NavigationError(Code.INVALID_PATH, str(error)) from None

    def _would_collide(self, timing: _Timing, pose: Pose, velocity: Twist, checker: CollisionChecker) -> bool:
        """Whether the trajectory, moved to where the robot really is, touches before the robot could stop."""
        horizon = _REACTION_TIME + abs(velocity.speed) / self._robot.braking
        poses = timing.spline.at(self._time - timing.start_time + np.linspace(0, horizon, _COLLISION_SAMPLES))
        shift = pose.compose(Pose(*poses[0]).inverse())
        return (
            checker.first_collision(np.column_stack([shift.apply(poses[:, :2]), poses[:, 2] + shift.yaw])) is not None
        )


def warm_up() -> None:
    """Load or compile every kernel, so that no control cycle waits for one."""
    obstacles = empty_obstacle_field()
    tracker = TrajectoryTracker()
    tracker.follow(Path(np.array([[0.0, 0.0], [0.0, 0.5], [0.5, 0.5]])))
    tracker.step(0.0, Pose(), Twist(), obstacles, Tracks())


def _smoothed(stretch: Floats) -> Floats:
    points = Path(stretch).sample(SPACING)
    return fair(points, _SMOOTHING_STIFFNESS, lambda faired: lengths(faired - points) > _MAX_SMOOTHING_SHIFT)
