"""The simulation of one scenario."""

import math
import zlib
from enum import Enum

import numpy as np

from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.geometry import Floats, Pose, Twist
from cornerwise_core.sensors.depth import DepthImage
from cornerwise_core.sensors.echo import Echo
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.spatial import trace
from cornerwise_core.tracks import Tracks
from cornerwise_sim.base import Base
from cornerwise_sim.contact import gap_to_discs
from cornerwise_sim.crowd import Crowd
from cornerwise_sim.job import Job
from cornerwise_sim.params import SimParams
from cornerwise_sim.people_trace import PeopleTrace
from cornerwise_sim.reacting_crowd import ReactingCrowd
from cornerwise_sim.rough import Seat, SeatParams
from cornerwise_sim.scenarios.placement import check_placement
from cornerwise_sim.scenarios.scenario import FixedSensor, Laser, Scenario
from cornerwise_sim.scenarios.world import World
from cornerwise_sim.sensors.depth_sensors import DepthSensors
from cornerwise_sim.sensors.profiles import PROFILES
from cornerwise_sim.sensors.scanner import Reading, Scanner, SpinningScanner
from cornerwise_sim.sensors.sonar import SonarParams, SonarRing
from cornerwise_sim.shapes import DISC_RADIUS
from cornerwise_sim.zones import Zones

STEP = trace.PERIOD  # s
_TICKS_PER_STEP = 5
_TICK = STEP / _TICKS_PER_STEP  # s
_STANDING_SPEED = 0.05  # m/s; someone who reacts, and walks into a slower robot, is to blame themselves
_BRUSH_DEPTH = 0.01  # m by which someone who reacts may overlap a moving robot


class Outcome(Enum):
    ARRIVED = "arrived"
    HIT_PERSON = "hit a person"
    HIT_OBSTACLE = "hit an obstacle"
    ENTERED_KEEP_OUT = "entered a keep-out zone"
    SPEEDING = "went too fast in a speed zone"
    OUT_OF_TIME = "ran out of time"


class Simulation:
    """A trial ends at contact, a breach of a zone, arrival or the time limit. With `trial=False`, only at contact."""

    def __init__(self, scenario: Scenario, settings: Settings | None = None, *, trial: bool = True) -> None:
        settings = (settings or Settings()).over(scenario.robot)
        self.scenario = scenario
        self._trial = trial
        laser = _laser_for(scenario, settings)
        if laser.profile:
            settings = settings.over({"sim.laser_rate": laser.profile.rate})
        self._params = settings[SimParams]
        self.laser_rate = self._params.laser_rate  # Hz
        robot = settings[RobotParams]
        self._rng = np.random.default_rng([self._params.seed, zlib.crc32(scenario.name.encode())])
        self._footprint = robot.shape
        self._world = World(scenario, robot.height)
        self._depth_sensors = DepthSensors(self._world, self._params, self._rng)
        self.base = Base(scenario.start, robot, self._params, self._rng)
        self.crowd = (
            ReactingCrowd(scenario, self._world, robot.shape, self._params.people_model.upper())
            if scenario.anyone_reacts
            else Crowd(scenario.people)
        )
        self._reacts = np.array([person.reacts for person in scenario.people], bool)
        parts = laser, self._world, self.base, self.crowd, self._params, self._rng
        self._scanner = SpinningScanner(laser.profile, *parts) if laser.profile else Scanner(*parts)
        self._seat = Seat(scenario.rough, settings[SeatParams], complex(*scenario.start[:2]), self._params.seed)
        self.imu: list[tuple[float, Floats]] = []  # the last step's times and readings, if there is rough ground
        self.sonar = SonarRing(robot.shape.inscribed, self._params.laser_height, settings[SonarParams], self._rng)
        self.outcome: Outcome | None = None
        self._ticks = 0
        self.job = Job(scenario)
        self._zones = Zones(scenario, robot.shape)
        self._jitter = self._draw_jitter()
        self._rows = list[tuple[float, ...]]()
        self._people_rows = list[Floats]()
        self.crowd.react(0.0, STEP, scenario.start, Twist())
        self._record()
        check_placement(scenario, self._world, self._footprint)

    @property
    def time(self) -> float:
        return self._ticks * _TICK

    @property
    def odom_in_world(self) -> Pose:
        """Where the odometry frame truly is. The stack is given `localisation` instead."""
        return self.base.pose.compose(self.base.odometry.inverse())

    @property
    def localisation(self) -> Pose:
        """The odometry frame in the map frame, as a localiser would report it."""
        return self._jitter.compose(self.odom_in_world)

    @property
    def trace(self) -> trace.Trace:
        return trace.Trace(np.array(self._rows))

    @property
    def people_trace(self) -> PeopleTrace:
        return PeopleTrace(np.vstack(self._people_rows))

    @property
    def steps(self) -> int:
        return self._ticks // _TICKS_PER_STEP

    def scan_is_due(self, step: int) -> bool:
        return self._turns(step) > self._turns(step - 1)

    def read_laser(self, step: int) -> Reading:
        """The laser's latest message. `step` is the count that `scan_is_due` is given, which fixes when it ended."""
        return self._scanner.read(self.time, max(step * STEP - self._turns(step) / self.laser_rate, 0.0))

    def scan(self) -> Scan:
        """The laser's latest scan, placed by odometry."""
        return self.read_laser(self.steps).scan(self.scenario.laser.mount)

    def echoes(self) -> list[Echo]:
        """What half of the sonar ring hears now. Call it once a step; the halves take turns."""
        base = self.base
        discs = np.vstack([self._world.discs, self.crowd.discs(self.time)])
        return self.sonar.fire(self.time, base.pose, base.odometry, self._world.solid_segments, discs)

    def depth_images(self) -> list[DepthImage]:
        """From the robot's cameras, mounted in the base frame."""
        return self._depth_sensors.on_robot(self.time, self.base.pose, self.crowd.discs(self.time))

    def fixed_image(self, sensor: FixedSensor) -> DepthImage:
        return self._depth_sensors.fixed_image(self.time, sensor, self.crowd.discs(self.time))

    def detections(self, sensor: FixedSensor) -> Floats:
        """The positions of the people that a fixed sensor sees, in its own frame."""
        return self._depth_sensors.detections(sensor, self.crowd.discs(self.time))

    def true_tracks(self) -> Tracks | None:
        """Everyone, seen or not, placed by odometry; but only under `sim.true_tracks`."""
        if not self._params.true_tracks:
            return None
        discs = self.crowd.discs(self.time)
        (present,) = np.nonzero(~np.isnan(discs[:, 0]))
        states = np.hstack([discs[:, :2], self.crowd.velocities(self.time)])[present]
        tracks = Tracks(self.time, present, states, np.zeros((len(present), 4, 4)), discs[present, DISC_RADIUS])
        return tracks.moved(self.odom_in_world.inverse())

    def step(self) -> None:
        """Advance by STEP seconds, or to the end of the run if that comes first."""
        self.imu = []
        if self.outcome:
            return
        start = self.base.pose
        for ticks in range(1, _TICKS_PER_STEP + 1):
            before = self.base.pose
            self.base.advance(self.time, _TICK)
            self._ticks += 1
            if self.scenario.rough:
                self.imu.append((self.time, self._seat.ride_to(complex(*self.base.pose[:2]), _TICK)))
            self.crowd.notice(self.time, before, self.base.pose)
            speed = start.distance_to(self.base.pose) / (ticks * _TICK)  # as the trace will show it
            self.outcome = self._contact(speed) or (self._trial_end() if self._trial else None)
            if self.outcome:
                break
        else:
            self.crowd.react(self.time, STEP, self.base.pose, self.base.velocity)
        self._scanner.remember(self.time)
        if self.scan_is_due(self.steps):
            self._jitter = self._draw_jitter()
        if self._trial:
            self._record()
        if self.outcome:
            self.base.velocity = Twist()

    def _turns(self, step: int) -> int:
        """Of the laser, that are complete at this step."""
        return math.floor(step * self.laser_rate * STEP + 1e-9)

    def _draw_jitter(self) -> Pose:
        sigma = self._params.localisation_jitter
        return Pose(*self._rng.normal(0, sigma, 2).tolist()) if sigma else Pose()

    def _record(self) -> None:
        self._rows.append((self.time, *self.base.pose, *self.base.velocity))
        self._people_rows.append(PeopleTrace.at(self.time, self.crowd.discs(self.time)).rows)

    def _contact(self, speed: float) -> Outcome | None:
        if self.scenario.people and self._hits_person(speed):
            return Outcome.HIT_PERSON
        return Outcome.HIT_OBSTACLE if self._world.touches(self._footprint, self.base.pose) else None

    def _hits_person(self, speed: float) -> bool:
        discs = self.crowd.discs(self.time)
        if gap_to_discs(self._footprint, *self.base.pose, discs) >= 0:
            return False
        discs[self._reacts, DISC_RADIUS] -= _BRUSH_DEPTH if speed >= _STANDING_SPEED else np.inf
        return gap_to_discs(self._footprint, *self.base.pose, discs) < 0

    def _trial_end(self) -> Outcome | None:
        pose = self.base.pose
        if self._zones.has_entered_keep_out(pose):
            return Outcome.ENTERED_KEEP_OUT
        if self._zones.is_speeding(pose, self.base.velocity.speed):
            return Outcome.SPEEDING
        if self.job.is_done(self.time, pose, self.base.velocity):
            return Outcome.ARRIVED
        return Outcome.OUT_OF_TIME if self.time >= self.scenario.time_limit - 1e-9 else None


def _laser_for(scenario: Scenario, settings: Settings) -> Laser:
    profile = PROFILES.get(settings[SimParams].scanner)
    return scenario.laser.replaced_by(profile) if profile else scenario.laser
