"""What all behaviours share: the robot's state and senses on the way in, one velocity command on the way out."""

import math

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from cornerwise_core.config.manoeuvring import ManoeuvreParams
from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import Code, InputError
from cornerwise_core.geometry import Floats, Pose, Twist, approach
from cornerwise_core.safety.input_watch import InputWatch
from cornerwise_core.safety.standstill import forbids_turning
from cornerwise_core.sensors.echo import Echo
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.zones.local_zones import LocalZones
from wall_follow_bt.control import pure_pursuit
from wall_follow_bt.control.collision_guard import safe_fraction
from wall_follow_bt.control.pose_estimate import PoseEstimate
from wall_follow_bt.params import CorridorParams, WallFollowParams
from wall_follow_bt.sensing.laser import LaserModel
from wall_follow_bt.sensing.senses import RangeSensorModel
from wall_follow_bt.sensing.sonar import SonarModel

_MIN_MOVING_FRACTION = 0.15  # of a command; when the guard allows less, the robot is as good as stopped
_ZONE_REACTION_TIME = 1.5  # s; more than the guard ever allows for
_MAX_CYCLE = 0.2  # s
_USUAL_CYCLE = 0.05  # s


class Pilot:
    """The state and the sensor model that all behaviours of a tree share.

    Give it readings with `observe`, and call `tick` with the tree about 20 times a second. A `TreeRunner` does the
    ticking for you. Units are metres, seconds and radians.

    Args:
        settings: The preset and the parameters. By default, a TurtleBot2's.

    Attributes:
        speed_limit: Set it to limit the speed, forward and in reverse, in m/s.
        travelled: The distance driven so far, by odometry.
        estimate: The pose that line and arc behaviours steer by.

    Raises:
        InputError: A parameter is not valid.
    """

    def __init__(self, settings: Settings | None = None) -> None:
        settings = settings or Settings()
        self.robot = settings[RobotParams]
        self.params = settings[WallFollowParams]
        self.corridor_params = settings[CorridorParams]
        self.manoeuvre_params = settings[ManoeuvreParams]
        self.time = -math.inf
        self.odometry = Pose()
        self.velocity = Twist()
        self.travelled = 0.0  # m, by odometry
        self.estimate = PoseEstimate()
        self.speed_limit = math.inf
        self.zones = LocalZones(self.robot)
        self.subgoal: Floats | None = None  # what the robot steered for in the last tick, in the odometry frame
        self._wanted = Twist()
        self._sent = Twist()
        self._held_since = math.inf
        self.input_watch = InputWatch(
            settings,
            sensor=self.params.sensor,
            timeout=self.params.sensor_timeout,
            period=_MAX_CYCLE,  # its ramps use the measured cycle, up to this
            code=Code.BEHAVIOUR_UNKNOWN,
        )
        self.forget()

    def forget(self) -> None:
        """Drop all that was sensed."""
        self._senses = LaserModel() if self.params.sensor == "laser" else SonarModel()
        self.input_watch.forget()

    @property
    def senses(self) -> RangeSensorModel:
        """What the laser or the sonars have shown of the walls."""
        return self._senses

    def laser(self, purpose: str) -> LaserModel:
        """The laser's model. Raises InputError, which names the `purpose`, on a robot that steers by sonar."""
        if not isinstance(self._senses, LaserModel):
            raise InputError(f"{purpose} needs a laser, but wall_follow.sensor is sonar")
        return self._senses

    def observe(self, reading: Scan | Echo) -> None:
        """A reading placed in the odometry frame. Those of the sensor that is not in use are ignored."""
        if isinstance(reading, Scan) != isinstance(self._senses, LaserModel):
            return
        if reading.time < self.input_watch.stamps.get(reading.source, -math.inf) - self.params.sensor_timeout:
            self.forget()  # the clock went back
        if self.input_watch.receive(reading):
            self._senses.observe(reading)  # type: ignore[arg-type]

    @property
    def blindness(self) -> str:
        """Why the robot cannot trust its sensor, as of the last tick; empty if it can."""
        return self.input_watch.stale_reason(self.time)

    @property
    def held_for(self) -> float:
        """Seconds for which something in the way has kept the robot from moving."""
        return max(self.time - self._held_since, 0.0)

    def tick(self, tree: Behaviour, time: float, odometry: Pose, velocity: Twist) -> Twist:
        """The next command, given the time, the pose by odometry and the measured velocity.

        It is zero unless the tree is running. While the sensor is stale, the tree waits.
        """
        cycle = time - self.time
        if not 0 <= cycle <= _MAX_CYCLE or tree.status != Status.RUNNING:
            cycle = _USUAL_CYCLE
            self._sent = velocity
            self._held_since = math.inf
        if math.isfinite(self.time):
            self.travelled += self.odometry.distance_to(odometry)
        self.time = time
        self.odometry = odometry
        self.velocity = velocity
        self.estimate.advance(odometry)
        self._wanted = Twist()
        self.subgoal = None
        self.input_watch.start_cycle(time)
        if not self.blindness:
            tree.tick_once()
        self._sent = self._made_safe(self._wanted if tree.status == Status.RUNNING else Twist(), cycle)
        return self._sent

    def drive(self, command: Twist) -> None:
        """For behaviours. The last call in a tick counts, and without one the robot stops."""
        self._wanted = command

    def steer_for(self, subgoal: Floats, speed: float) -> None:
        """For behaviours. Drive towards a point in the odometry frame, at up to `speed` m/s."""
        self.subgoal = subgoal
        self.drive(pure_pursuit.pursue(self.robot, self.odometry, subgoal, min(speed, self.robot.max_speed)))

    def _safe_fraction(self, command: Twist) -> float:
        robot = self.robot
        pose = self.odometry
        senses = self._senses
        reach = robot.stopping_distance(robot.max_speed, _ZONE_REACTION_TIME) + 2 * robot.shape.circumscribed
        for_zones = safe_fraction(robot, pose, command, self.zones.obstacles(pose, reach))
        if self.zones.is_in_keepout(pose):
            return 0.0
        if not self.params.guard:
            return for_zones
        return min(
            for_zones,
            safe_fraction(robot, pose, command, senses.walls),
            safe_fraction(robot, pose, command, senses.moving, senses.blind_zone - robot.shape.inscribed),
        )

    def _made_safe(self, command: Twist, cycle: float) -> Twist:
        fraction = self._safe_fraction(command)
        self._held_since = min(self._held_since, self.time) if fraction < _MIN_MOVING_FRACTION else math.inf
        if (
            fraction < _MIN_MOVING_FRACTION and self.subgoal is not None
        ):  # the arc is blocked, but the straight way may not be
            dx, dy = self.subgoal - self.odometry.xy
            command = pure_pursuit.turn_to(self.robot, self.odometry, math.atan2(dy, dx))
            fraction = self._safe_fraction(command)
        fraction = min(fraction, self._fraction_within_limits(command, cycle))
        return Twist(command.speed * fraction, command.turn_rate * fraction)

    def _fraction_within_limits(self, command: Twist, cycle: float) -> float:
        limit = min(self.speed_limit, self.input_watch.speed_limit, self.zones.speed_limit(self.odometry, command))
        if forbids_turning(self.robot, limit):
            return 0.0
        if not command.speed:
            return 1.0
        if command.speed < 0:
            limit = min(limit, abs(self.robot.min_speed))
        # Speeding up is ramped here, so that a change of behaviour keeps to the arc that the guard has checked.
        speed = abs(command.speed)
        sent = max(math.copysign(1, command.speed) * self._sent.speed, 0.0)
        return min(approach(sent, speed, self.robot.max_accel * cycle), limit) / speed
