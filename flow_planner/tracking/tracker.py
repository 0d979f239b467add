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
from cornerwise_core.spatial.path import Path
from cornerwise_core.spatial.trace import PERIOD
from cornerwise_core.tracks import Tracks
from flow_planner.smoothing import SPACING, fair
from flow_planner.tracking.collision_checker import Lookout, open_ground
from flow_planner.tracking.observer import VelocityServo
from flow_planner.tracking.params import TrackingParams
from flow_planner.tracking.preview import preview
from flow_planner.trajectory.curves import split_at_cusps
from flow_planner.trajectory.limits import Limits, is_credible
from flow_planner.trajectory.moves import brake
from flow_planner.trajectory.spline import Motion, TimeSpline
from flow_planner.trajectory.timing import Trip, arriving_after, timed

_STIFFNESS, _MOST_MOVED = 4.0, 0.025  # points and m; for taking the steps out of a grid planner's path
_STAGE = 10.0  # m; only the next stage or two of a long path are timed
_NEAR = 0.1  # m between two places to stop that count as one
_THERE, _STILL = 0.01, 1e-3  # m and m/s
_MOST_ASKEW = 0.6  # rad
_LONGEST_GAP = 0.3  # s between steps, after which the robot may have done anything


@dataclass(frozen=True, eq=False)
class _Timing:
    spline: TimeSpline
    began: float
    route: Path
    stop_at: float  # m along the route
    speed: float


class TrajectoryTracker:
    """Poses and sensor data are in the odometry frame. A path may be in any frame."""

    def __init__(self, settings: Settings | None = None) -> None:
        settings = settings or Settings()
        self._robot = settings[RobotParams]
        self._params = settings[TrackingParams]
        self._limits = Limits.of(settings)
        self._servo = VelocityServo(self._robot, 0.0, 0.0, Twist())
        self._timing: _Timing | None = None
        self._time = -math.inf
        self.follow(Path(np.zeros((1, 2))))

    def follow(self, path: Path, arrival: float | None = None) -> None:
        """Change to this path without a jolt. With `arrival`, go just fast enough to be there at that time."""
        path.check()
        stretches = [_evened(stretch) for stretch in split_at_cusps(path.points)] or [path.points[[0, 0]]]
        self._route = Path(np.vstack([stretches[0], *(stretch[1:] for stretch in stretches[1:])]))
        self._arrival = arrival
        self._along = math.nan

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
        """The next command, or None to brake hard and wait. `pose` is where the robot will be when it takes effect."""
        if not is_credible(velocity):
            self._timing = None
            return None
        frame = path_frame or Pose()
        lookout = Lookout(self._robot, obstacles, people)
        here = frame.inverse().compose(pose)
        dt = time - self._time
        self._time = time
        if not 0 <= dt <= _LONGEST_GAP or self._is_lost(here):
            self._timing = None
            dt = PERIOD
            self._servo = VelocityServo(self._robot, self._params.observer_cutoff, time, velocity)
        start = self._timing.spline.motion(time - self._timing.began) if self._timing else Motion(here, velocity)
        self._advance(start, dt)
        speed = min(max(speed_limit, 0.01), self._servo.top_speed)
        braking = TimeSpline(brake(start, self._limits, PERIOD), PERIOD)
        room = Path(braking.controls[1:, :2]).length
        sight = room + self._params.standoff + max(speed, 1.0)
        ahead = frame.apply(self._route.sample(SPACING, self._along, self._along + sight))
        free = lookout.free_length(ahead, speed, self._params.personal_space)
        # Once it has had to stop, it stays stopped until there is room to spare, or it would inch forward.
        is_waiting = self._timing is None or abs(start.velocity.speed) < _STILL
        if free < room + (self._params.standoff + _NEAR if is_waiting else 0.0):
            self._timing = None
            return None

        stage_end = math.inf if self._arrival else (self._along // _STAGE + 2) * _STAGE + sight // _STAGE * _STAGE
        stop_at = min(self._route.length, stage_end, max(self._along + free - self._params.standoff, self._along))
        timing = self._timing
        if timing is None or self._is_outdated(timing, stop_at, speed, room):
            if room > _THERE and stop_at - self._along < room + _NEAR / 2:
                spline = braking
            else:
                spline = self._timed(start, stop_at, speed, lookout, frame)
            timing = self._timing = _Timing(spline, time, self._route, stop_at, speed)
        if self._would_hit(timing, pose, velocity, lookout):
            self._timing = None
            return None
        accel = preview(timing.spline, time - timing.began, dt, here, self._servo.nominal, self._params.bandwidth)
        return self._servo.command(accel, velocity, time, dt)

    def _is_lost(self, pose: Pose) -> bool:
        if self._timing is None:
            return True
        wanted = self._timing.spline.motion(self._time - self._timing.began).pose
        return pose.distance_to(wanted) > self._params.max_error or abs(wrap(wanted.yaw - pose.yaw)) > _MOST_ASKEW

    def _advance(self, start: Motion, dt: float) -> None:
        """Looking only a little way on keeps the order of a path that crosses itself."""
        if math.isnan(self._along):
            self._along = 0.0
            reach = 2 * math.dist(start.pose[:2], self._route.points[0])
        else:
            reach = 2 * abs(start.velocity.speed) * dt
        self._along = self._route.locate(start.pose.xy, self._along, self._along + reach + _THERE)

    def _is_outdated(self, timing: _Timing, stop_at: float, speed: float, room: float) -> bool:
        miss = math.dist(timing.spline.controls[-1, :2], self._route.at(np.array([stop_at]))[0])
        if self._time - timing.began >= timing.spline.duration:
            return miss > _THERE or stop_at - self._along > _NEAR
        if stop_at - self._along < room + 2 * _NEAR and miss < _NEAR:  # it is all but there
            return False
        is_same_way = timing.route is self._route and abs(stop_at - timing.stop_at) < _NEAR
        return not (is_same_way and 0.99 * timing.speed <= speed <= 1.05 * timing.speed)

    def _timed(self, start: Motion, stop_at: float, speed: float, lookout: Lookout, frame: Pose) -> TimeSpline:
        route = self._route
        (first, last) = self._route.at(np.array([self._along, stop_at]))
        # The route's own points, because new ones would lie on its chords and ripple its curvature.
        between = route.points[
            (route.distances > self._along + SPACING / 2) & (route.distances < stop_at - SPACING / 2)
        ]
        points = np.vstack([first if len(between) else start.pose.xy, between, last])
        limits = self._limits._replace(speed=speed)
        trip = Trip(start, [points], None, limits, lambda way: lookout.is_clear(frame.apply(way)))
        if self._arrival and stop_at == route.length:
            with contextlib.suppress(NavigationError):  # too late, so as soon as it can
                return arriving_after(trip, self._arrival - self._time)
        try:
            return timed(trip)
        except NavigationError as error:
            raise NavigationError(Code.INVALID_PATH, str(error)) from None

    def _would_hit(self, timing: _Timing, pose: Pose, velocity: Twist, lookout: Lookout) -> bool:
        """Whether the trajectory, moved to where the robot really is, touches before the robot could stop."""
        horizon = 4 * PERIOD + abs(velocity.speed) / self._robot.max_accel
        poses = timing.spline.at(self._time - timing.began + np.linspace(0, horizon, 8))
        shift = pose.compose(Pose(*poses[0]).inverse())
        return lookout.touches(np.column_stack([shift.apply(poses[:, :2]), poses[:, 2] + shift.yaw])) is not None


def warm_up() -> None:
    """Load or compile every kernel, so that no control cycle waits for one."""
    nothing = open_ground()
    tracker = TrajectoryTracker()
    tracker.follow(Path(np.array([[0.0, 0.0], [0.0, 0.5], [0.5, 0.5]])))
    tracker.step(0.0, Pose(), Twist(), nothing, Tracks())


def _evened(stretch: Floats) -> Floats:
    points = Path(stretch).sample(SPACING)
    return fair(points, _STIFFNESS, lambda faired: lengths(faired - points) > _MOST_MOVED)
