"""What all behaviours share: the robot's state and senses on the way in, one velocity command on the way out."""

import math

import numpy as np
from py_trees.behaviour import Behaviour
from py_trees.common import Status

from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Floats, Pose, Twist, approach
from cornerwise_core.sensors.echo import Echo
from cornerwise_core.sensors.scan import Scan
from wall_follow_bt.control import pure_pursuit
from wall_follow_bt.control.collision_guard import safe_fraction
from wall_follow_bt.control.pose_estimate import PoseEstimate
from wall_follow_bt.params import CorridorParams, WallFollowParams
from wall_follow_bt.sensing.laser import LaserModel
from wall_follow_bt.sensing.senses import RangeSensorModel
from wall_follow_bt.sensing.sonar import SonarModel

_HELD_BELOW = 0.15  # share of a command; when the guard allows less, the robot is as good as stopped
_LONGEST_CYCLE = 0.2  # s


class Pilot:
    """Give it readings with `observe`, and call `tick` with a tree of behaviours about 20 times a second."""

    def __init__(self, settings: Settings | None = None) -> None:
        settings = settings or Settings()
        self.robot = settings[RobotParams]
        self.params = settings[WallFollowParams]
        self.corridor_params = settings[CorridorParams]
        self.time = -math.inf
        self.odometry = Pose()
        self.velocity = Twist()
        self.travelled = 0.0  # m, by odometry
        self.estimate = PoseEstimate()
        self.speed_limit = math.inf
        self.subgoal: Floats | None = None  # what the robot steered for in the last tick, in the odometry frame
        self._wanted = Twist()
        self._sent = Twist()
        self._held_since = math.inf
        self.forget()

    def forget(self) -> None:
        """Drop all that was sensed."""
        self._senses = LaserModel() if self.params.sensor == "laser" else SonarModel()
        self._read_at: dict[str, float] = {}

    @property
    def senses(self) -> RangeSensorModel:
        return self._senses

    def laser(self, purpose: str) -> LaserModel:
        """Raises InputError on a robot that steers by sonar."""
        if not isinstance(self._senses, LaserModel):
            raise InputError(f"{purpose} needs a laser, but wall_follow.sensor is sonar")
        return self._senses

    def observe(self, reading: Scan | Echo) -> None:
        """A reading placed in the odometry frame. Those of the sensor that is not in use are ignored."""
        if isinstance(reading, Scan) != isinstance(self._senses, LaserModel):
            return
        if reading.time < self._read_at.get(reading.source, -math.inf) - self.params.sensor_timeout:
            self.forget()  # the clock went back
        self._senses.observe(reading)  # type: ignore[arg-type]
        self._read_at[reading.source] = reading.time

    @property
    def blindness(self) -> str:
        """Why the robot cannot trust its senses; empty if it can."""
        if not self._read_at:
            return f"no {self.params.sensor} reading has come"
        for source, time in self._read_at.items():
            if (age := self.time - time) > self.params.sensor_timeout:
                return f"the last reading of {source or 'the ' + self.params.sensor} is {age:.1f} s old"
            if -age > self.params.sensor_timeout:
                return f"{source or self.params.sensor} is {-age:.1f} s ahead; do all nodes agree on use_sim_time?"
        if isinstance(self._senses, LaserModel) and all(np.isnan(scan.ranges).all() for scan in self._senses.scans):
            return "no beam of the laser is valid; is it covered?"
        return ""

    @property
    def held_for(self) -> float:
        """How long something in the way has kept the robot from moving."""
        return max(self.time - self._held_since, 0.0)

    def tick(self, tree: Behaviour, time: float, odometry: Pose, velocity: Twist) -> Twist:
        """The next command. It is zero unless the tree is running; while the senses are stale the tree just waits."""
        cycle = time - self.time
        if not 0 <= cycle <= _LONGEST_CYCLE or tree.status != Status.RUNNING:
            cycle = _LONGEST_CYCLE / 4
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
        if not self.blindness:
            tree.tick_once()
        self._sent = self._made_safe(self._wanted if tree.status == Status.RUNNING else Twist(), cycle)
        return self._sent

    def drive(self, command: Twist) -> None:
        """For behaviours. The last call in a tick counts, and without one the robot stops."""
        self._wanted = command

    def steer_for(self, subgoal: Floats, speed: float) -> None:
        self.subgoal = subgoal
        self.drive(pure_pursuit.pursue(self.robot, self.odometry, subgoal, min(speed, self.robot.max_speed)))

    def _safe_share(self, command: Twist) -> float:
        robot = self.robot
        pose = self.odometry
        senses = self._senses
        if not self.params.guard:
            return 1.0
        return min(
            safe_fraction(robot, pose, command, senses.walls),
            safe_fraction(robot, pose, command, senses.moving, senses.blind_zone - robot.shape.inscribed),
        )

    def _made_safe(self, command: Twist, cycle: float) -> Twist:
        share = self._safe_share(command)
        self._held_since = min(self._held_since, self.time) if share < _HELD_BELOW else math.inf
        if share < _HELD_BELOW and self.subgoal is not None:  # the arc is blocked, but the straight way may not be
            dx, dy = self.subgoal - self.odometry.xy
            command = pure_pursuit.turn_to(self.robot, self.odometry, math.atan2(dy, dx))
            share = self._safe_share(command)
        if command.speed > 0:
            # Speeding up is ramped here, so that a change of behaviour keeps to the arc that the guard has checked.
            ramp = approach(max(self._sent.speed, 0.0), command.speed, self.robot.max_accel * cycle)
            share = min(share, min(ramp, self.speed_limit) / command.speed)
        return Twist(command.speed * share, command.turn_rate * share)
