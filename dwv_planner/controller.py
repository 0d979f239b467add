"""Follows a path, one command at a time, with the behaviour of Nav2's controller server."""

import math

import numpy as np

from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.config.manoeuvring import GoalCheckerParams
from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.costmap.sweep import ObstacleField
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Pose, Twist
from cornerwise_core.names import BLIND_SPOTS
from cornerwise_core.safety.params import StrictParams
from cornerwise_core.safety.timing import FaultTimeout
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.spatial.localisation_filter import LocalisationFilter
from cornerwise_core.spatial.path import Path
from cornerwise_core.tracks import Tracks
from dwv_planner.checkers import GoalChecker, ProgressChecker
from dwv_planner.command_filter import CommandFilter
from dwv_planner.controller_plugin import ControllerPlugin
from dwv_planner.delay_compensator import DelayCompensator
from dwv_planner.local_planner import LocalPlan, LocalPlanner
from dwv_planner.local_world import LocalWorld
from dwv_planner.manners.params import MannersParams
from dwv_planner.manners.planner import MannersPlanner
from dwv_planner.manners.replanning import is_same_route
from dwv_planner.manoeuvring.follower import ManoeuvreFollower
from dwv_planner.manoeuvring.follower import warm_up as warm_follower
from dwv_planner.params import ControllerParams, LocalPlannerParams, ProgressCheckerParams
from dwv_planner.path_handler import PathProgress
from dwv_planner.people_guard import has_person_close
from dwv_planner.planning_context import KinematicLimits, PlanningContext
from dwv_planner.rotate_to_goal import turn_to
from dwv_planner.status import Status, SteadyStatus
from dwv_planner.steer_adapter import Steering, as_plugin

FAULTS = "faults"  # the source, for `limit_speed`, of a limit that a fault has caused

_SCAN_AGE = 0.2  # s that a scan is taken to be old when the robot reacts to it
_SAME_GOAL_DISTANCE = 0.1  # m between the ends of two paths
_STOPPED_SPEED = 0.03  # m/s below which a plugin hands the final turn over
_AT_LIMIT = 0.1  # m/s below a speed limit at which it is what holds the robot back


class Controller:
    """Follows a path among obstacles and people.

    Poses and sensor data are in the odometry frame. A path may be in any frame. Units are metres, seconds and radians.

    Args:
        settings: The preset and the parameters. By default, a TurtleBot2's.

    Attributes:
        surroundings: Pass scans to its `observe`, and set its `people` and `blind_spots`.
        choice: The local planner's latest candidates and their costs, or None.

    Raises:
        InputError: A parameter is not valid.
    """

    def __init__(self, settings: Settings | None = None) -> None:
        settings = settings or Settings()
        self._robot = settings[RobotParams]
        self._params = settings[ControllerParams]
        self._local = settings[LocalPlannerParams]
        self._local_planner = MannersPlanner(settings)
        self._goal = GoalChecker(settings[GoalCheckerParams])
        self._any_heading = settings[GoalCheckerParams].yaw_goal_tolerance >= math.pi
        self._stuck = ProgressChecker(settings[ProgressCheckerParams], settings[MannersParams].patience)
        self.surroundings = LocalWorld(settings)
        self._follower = ManoeuvreFollower(settings, self.surroundings.free_space)
        self._speed_limits: dict[str, float] = {}
        self._safety_sources = (FAULTS, BLIND_SPOTS) if settings[StrictParams].strict else (FAULTS,)
        self._progress: PathProgress | None = None
        self._plugin: ControllerPlugin | None = None
        self._period = 1 / self._params.controller_frequency
        self._delay = DelayCompensator(self._robot, self._period)
        self._filter = CommandFilter(settings, self._period)
        self._status = Status.IDLE
        self._shown = SteadyStatus()
        self._path_frame = LocalisationFilter()
        self._no_safe_move = FaultTimeout(self._params.failure_tolerance)
        self.choice: LocalPlan | None = None  # the last cycle's, for display

    @property
    def is_following(self) -> bool:
        """Whether it has a path that it has neither finished nor given up."""
        return self._progress is not None

    @property
    def status(self) -> Status:
        """What the robot is doing, for a light or a voice."""
        return self._shown.status

    @property
    def distance_to_goal(self) -> float:
        """Metres along the path that are still to go."""
        return self._progress.remaining if self._progress else 0.0

    @property
    def speed_limit(self) -> float:
        """The top speed now, in m/s: the lowest of the robot's own, the given limits and what its inputs allow."""
        return min(self._robot.max_speed, self.surroundings.input_watch.speed_limit, *self._speed_limits.values())

    @property
    def command_delay(self) -> float:
        """`robot.command_delay`, or more if odometry shows the base to obey later than that."""
        return self._delay.delay

    def limit_speed(self, source: str, speed: float) -> None:
        """The lowest of every source's latest limit applies. `speed` is in m/s; give inf to lift a limit."""
        self._speed_limits[source] = float(speed)

    def follow(self, path: Path, steering: ControllerPlugin | Steering | None = None) -> None:
        """Start on a path, or change to it without stopping. `steering` takes the local planner's place.

        Raises:
            NavigationError: The path is empty, too long or not finite.
        """
        path.check()
        is_in_a_lane = self.choice and not steering and self._local_planner.needs_its_path
        if is_in_a_lane and self._progress and is_same_route(self._progress, path, any_heading=self._any_heading):
            return
        self._local_planner.change_path()
        if self._progress is None or self._progress.path.end.distance_to(path.end) > _SAME_GOAL_DISTANCE:
            self._goal.reset()
        self._progress = PathProgress(path)
        self._plugin = None if steering is None else as_plugin(steering)
        self._follower.follow(path, has_plugin=steering is not None)

    def hold(self) -> None:
        """The robot has been told to stop in place of a step. It keeps its path, and the time does not count."""
        self._delay.clear()
        self._filter.reset()
        self._stuck.reset()
        self._status = self._shown.status = Status.BLOCKED if self._progress else Status.IDLE

    def stop(self) -> None:
        """Drop the path. Every command is then zero, until `follow` is called again."""
        self._progress = None
        self._follower.stop()
        self._local_planner.reset()
        self.choice = None
        self._no_safe_move.reset()
        self.surroundings.input_watch.reset()
        self._path_frame = LocalisationFilter()
        self.hold()

    def step(self, time: float, pose: Pose, velocity: Twist, path_frame: Pose | None = None) -> Twist:
        """The next command. It is zero on arrival, and while scans are stale. Arrival ends `is_following`.

        Args:
            time: Now, on the scans' clock. Call it `controller_frequency` times a second.
            pose: The robot's pose by odometry.
            velocity: The measured velocity, in m/s and rad/s.
            path_frame: The path's frame in odometry, if the two differ.

        Raises:
            NavigationError: It has given up, and dropped the path. Stop the robot.
        """
        try:
            return self._step(self._progress, time, pose, velocity, path_frame or Pose()) if self._progress else Twist()
        except BaseException:
            self.stop()
            raise

    def _step(self, progress: PathProgress, time: float, pose: Pose, velocity: Twist, path_frame: Pose) -> Twist:
        if not all(map(math.isfinite, (*pose, *velocity, *path_frame))):
            raise NavigationError(Code.CONTROLLER_TF_ERROR, "the robot's pose or velocity is not finite")
        self._delay.measure(time, velocity)
        localised_goal = path_frame.compose(progress.path.end)
        path_frame = self._path_frame.update(time, path_frame.inverse(), pose).inverse()
        self._follower.advance(progress, path_frame.inverse().compose(pose), velocity)
        goal = path_frame.compose(progress.path.end)
        self._goal.update(pose, goal, progress.remaining, velocity)
        if self._goal.has_arrived(pose, localised_goal, velocity):
            self.stop()
            return Twist()
        if self.surroundings.input_watch.must_pause(time):
            self.hold()
            return Twist()
        if self._follower.has_turned:
            self._stuck.reset()
        self._shown.update(time, Status.DRIVING if self._status is Status.IDLE else self._status)
        self._stuck.check(time, pose, is_waiting=self._status.is_held_up_by_people)

        context = self._context(progress, time, pose, velocity, path_frame)
        status = Status.DRIVING
        is_smooth = False  # the follower and the plugins shape their own speed
        if self._follower.is_steering:
            self.choice = None
            wanted = self._follower.compute_velocity(context, path_frame, goal)
        elif self._plugin and not (self._goal.in_place and abs(velocity.speed) < _STOPPED_SPEED):
            self.choice = None
            wanted = self._plugin.compute_velocity(time, context, velocity, path_frame)
        elif self._goal.in_place:
            is_smooth = True
            self.choice = None
            wanted = Twist() if self._goal.faces(context.pose, localised_goal) else turn_to(context, localised_goal.yaw)
        else:
            self.choice = self._local_planner(context)
            status = self._local_planner.status
            is_smooth = not self._local_planner.is_evading
            wanted = None if self.choice.best is None else self.choice.command
        if wanted is None:
            return self._wait_for_a_safe_move(time, context)
        command = self._filter(context, wanted, is_smooth=is_smooth, safety_limit=self._safety_limit())
        self._status = self._status_of(status, command)
        self._no_safe_move.reset()
        self._delay.send(time, command)
        return command

    def _safety_limit(self) -> float:
        """The lowest of the limits that count on braking at once, in m/s."""
        given = (self._speed_limits.get(source, math.inf) for source in self._safety_sources)
        return min(self.surroundings.input_watch.speed_limit, *given)

    def _status_of(self, planned: Status, command: Twist) -> Status:
        if self._filter.brakes_for_person:
            return Status.GIVING_WAY if command.speed else Status.WAITING_FOR_PERSON
        if planned is not Status.DRIVING:
            return planned
        if self._stuck.is_stalled:
            return Status.BLOCKED
        is_slowed = self._speed_limits.get(BLIND_SPOTS, math.inf) <= min(self.speed_limit, command.speed + _AT_LIMIT)
        return Status.SLOWING_FOR_BLIND_SPOT if is_slowed else Status.DRIVING

    def _wait_for_a_safe_move(self, time: float, context: PlanningContext) -> Twist:
        self._delay.clear()
        self._filter.reset()
        if has_person_close(context):
            self._status = Status.WAITING_FOR_PERSON
            self._no_safe_move.reset()
            return Twist()
        self._status = Status.BLOCKED
        tolerance = self._params.failure_tolerance
        if tolerance >= 0:
            code = Code.PATIENCE_EXCEEDED if tolerance else Code.NO_VALID_CONTROL
            cause = self._follower.refusal if self._follower.is_steering else _why_stuck(context)
            self._no_safe_move.raise_if_expired(NavigationError(code, cause), time)
        return Twist()

    def _context(
        self, progress: PathProgress, time: float, pose: Pose, measured: Twist, path_frame: Pose
    ) -> PlanningContext:
        robot = self._robot
        world = self.surroundings
        pose, velocity = self._delay.predict_state(pose, measured)
        reference_path = progress.reference_path(self._local_planner.look_ahead, path_frame)
        # It must be able to stop within a candidate's length, and within what the sensors can see.
        reaction = self.command_delay + _SCAN_AGE
        in_sight = world.sensing_range - robot.shape.circumscribed
        top = min(self.speed_limit, robot.braking * self._local.horizon, robot.speed_to_stop_in(in_sight, reaction))
        top = min(top, self._follower.speed_limit)
        top = min(top, world.zones.speed_limit(pose, velocity, reference_path.points))
        limits = KinematicLimits(
            top, max(robot.min_speed, -top), robot.max_turn_rate, robot.max_accel, robot.max_turn_accel, robot.braking
        )
        costmap = world.costmap(pose)
        return PlanningContext(
            robot=robot,
            params=self._local,
            limits=limits,
            pose=pose,
            velocity=velocity,
            reference_path=reference_path,
            obstacles=ObstacleField.of(costmap),
            people=world.people.at(time + self.command_delay),
            grid=costmap.grid,
            risk=world.risk(costmap, time),
            free_distance_behind=world.room_behind(pose),
            previous_trajectory=self.choice.chosen[:, :2] if self.choice else np.empty((0, 2)),
            obstacle_ages=world.layers.obstacles.ages(time),
            acceleration=self._filter.acceleration,
        )


def _why_stuck(context: PlanningContext) -> str:
    if context.limits.min_speed < 0 and not context.free_distance_behind:
        return "every move would hit something, or reverse into space that has not been seen to be free"
    return "every move would hit something"


def warm_up(settings: Settings) -> None:
    """Load or compile every kernel that these settings use, so that no control cycle waits for one."""
    controller = Controller(settings)
    controller.surroundings.observe(Scan.example())
    controller.surroundings.people = Tracks(0.0, np.ones(1, int), np.ones((1, 4)), np.ones((1, 4, 4)), np.ones(1))
    controller.surroundings.blind_spots = BlindSpots(0.0, np.ones((1, 2)), np.ones(1), np.ones(1))
    context = controller._context(PathProgress(Path(np.eye(2))), 0.0, Pose(), Twist(), Pose())
    choice = controller._local_planner(context)
    LocalPlanner(settings)(context)
    controller._filter(context, Twist(), is_smooth=True)
    PathProgress(Path(np.eye(2))).advance(np.zeros(2))
    warm_follower(settings, context)
    _ = choice.held_back_by, choice.candidates.people_gaps, turn_to(context, 1.0)
