"""The robot's laser scanner: an ideal one, or a real one that spins."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from cornerwise_core.geometry import Floats, Ints, Pose, wrap
from cornerwise_core.sensors.scan import Scan
from cornerwise_core.spatial.trace import PERIOD
from cornerwise_sim.base import Base
from cornerwise_sim.crowd import Crowd
from cornerwise_sim.params import SimParams
from cornerwise_sim.scenarios.scenario import Laser
from cornerwise_sim.scenarios.world import World
from cornerwise_sim.sensors.laser import cast
from cornerwise_sim.sensors.profiles import Profile
from cornerwise_sim.sensors.sweep import cast_sweep

_FADE_SCATTER = 0.1  # the standard deviation, from beam to beam, of the log of the range at which a surface is lost


@dataclass(frozen=True, eq=False)
class Reading:
    """What a driver would put in a sensor_msgs/LaserScan, and the odometry at its stamp."""

    stamp: float
    angle_min: float
    angle_increment: float
    time_increment: float
    range_min: float
    range_max: float
    ranges: Floats
    odometry: Pose

    def scan(self, mount: Pose) -> Scan:
        """Placed by odometry, as a node would place it."""
        angles = self.angle_min, self.angle_increment
        limits = self.range_min, self.range_max
        place = self.odometry.compose(mount)
        return Scan.from_driver(self.stamp, place, *angles, self.ranges, limits, time_increment=self.time_increment)


class Scanner:
    """An ideal scanner. It takes all its beams at one instant, and sees every surface within its range."""

    def __init__(
        self, laser: Laser, world: World, base: Base, crowd: Crowd, params: SimParams, rng: np.random.Generator
    ) -> None:
        self._laser = laser
        self._world = world
        self._base = base
        self._crowd = crowd
        self._params = params
        self._rng = rng
        fov = math.radians(laser.fov_deg)
        self._angle_min = -fov / 2
        self._increment = fov / (laser.beams if laser.fov_deg == 360 else laser.beams - 1)

    def remember(self, time: float) -> None:
        """Call it after each step."""

    def read(self, time: float, age: float) -> Reading:
        """The scan that ended `age` seconds before `time`. An ideal scanner's is always of the present."""
        laser = self._laser
        x, y, yaw = self._base.pose.compose(laser.mount)
        beams = yaw + self._angle_min, self._increment, laser.beams, laser.range
        ranges = cast(x, y, *beams, self._params.laser_height, self._world.segments, self._discs(time))
        ranges += self._rng.normal(0, self._params.range_noise, laser.beams)
        self._drop_beams(ranges, np.inf)
        return Reading(time, self._angle_min, self._increment, 0.0, 0.0, laser.range, ranges, self._base.odometry)

    def _discs(self, time: float) -> Floats:
        people = self._crowd.legs(time) if self._params.legs else self._crowd.discs(time)
        return np.vstack([self._world.discs, people])

    def _drop_beams(self, ranges: Floats, no_return: float) -> None:
        if self._params.dropped_beams:
            ranges[self._rng.random(len(ranges)) < self._params.dropped_beams] = no_return


class SpinningScanner(Scanner):
    """Each beam has its own time and pose. Far, dark and slanted surfaces give no return."""

    def __init__(
        self,
        profile: Profile,
        laser: Laser,
        world: World,
        base: Base,
        crowd: Crowd,
        params: SimParams,
        rng: np.random.Generator,
    ) -> None:
        super().__init__(laser, world, base, crowd, params, rng)
        self._profile = profile
        self._angle_min += math.radians(profile.middle_deg)
        self._time_increment = self._increment / math.tau / params.laser_rate
        discs = self._discs(0.0)
        # Each surface keeps its shade, so that whole stretches fade together, as they do in real logs.
        self._fade_ranges = rng.uniform(*profile.fade, len(world.segments) + len(discs))
        steps = math.ceil(2 / params.laser_rate / PERIOD) + 1  # the last whole turn may have begun two turns ago
        self._past = deque([(base.pose, base.odometry, discs)] * steps, steps)

    def remember(self, time: float) -> None:
        self._past.append((self._base.pose, self._base.odometry, self._discs(time)))

    def read(self, time: float, age: float) -> Reading:
        laser = self._laser
        profile = self._profile
        beams = np.arange(laser.beams)
        ages = age + self._time_increment * (beams if self._params.reversed_sweep else beams[::-1])
        instants = len(self._past) - 1 - ages / PERIOD
        poses, odometry, discs = map(np.array, zip(*self._past, strict=True))
        x, y, yaw = _interpolate(poses, instants)
        origins = x + 1j * y + np.exp(1j * yaw) * complex(*laser.mount[:2])
        angles = yaw + laser.mount.yaw + self._angle_min + self._increment * beams
        rays = np.column_stack([origins.real, origins.imag, np.cos(angles), np.sin(angles)])
        height = self._params.laser_height
        ranges = self._measure(*cast_sweep(rays, instants, laser.range, height, self._world.segments, discs))
        first_x, first_y, first_yaw = _interpolate(odometry, instants.min(keepdims=True))[:, 0].tolist()
        return Reading(
            stamp=time - float(ages.max()),
            angle_min=self._angle_min,
            angle_increment=self._increment,
            time_increment=self._time_increment,
            range_min=profile.range_min,
            range_max=laser.range,
            ranges=ranges,
            odometry=Pose(first_x, first_y, wrap(first_yaw)),
        )

    def _measure(self, distances: Floats, cosines: Floats, shapes: Ints) -> Floats:
        """The ranges that the driver sends for these true distances."""
        profile = self._profile
        reach = self._laser.range
        noise = np.maximum(self._params.range_noise, profile.noise * np.minimum(distances, reach))
        ranges = distances + self._rng.normal(0, noise)
        is_in_range = (profile.range_min <= ranges) & (ranges < reach)
        # The light that comes back falls with the cosine of incidence, and with the square of the distance.
        fades = self._fade_ranges[shapes[is_in_range]] * np.sqrt(cosines[is_in_range])
        is_faint = distances[is_in_range] > fades * self._rng.lognormal(0, _FADE_SCATTER, len(fades))
        ranges[is_in_range] = np.where(is_faint, profile.weak_return, ranges[is_in_range])
        ranges[~is_in_range] = profile.no_return
        self._drop_beams(ranges, profile.no_return)
        return ranges


def _interpolate(poses: Floats, instants: Floats) -> Floats:
    """The x, y and yaw at fractional rows of `poses`."""
    columns = poses[:, 0], poses[:, 1], np.unwrap(poses[:, 2])
    return np.array([np.interp(instants, np.arange(len(poses)), column) for column in columns])
