"""Miyata's trials, repeated: the simulated wheelchair under torque control at 1 kHz, with the paper's gains."""

import math
from typing import NamedTuple

import numpy as np

from benchmarks.planning.wheelchair import TRACK, WHEEL_RADIUS, Wheelchair
from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Floats, Pose
from cornerwise_core.spatial.trace import Trace
from cornerwise_sim.rough import RoughPatch, Seat, SeatParams
from flow_planner.comfort.governor import Governor
from flow_planner.comfort.params import RideParams, WheelParams
from flow_planner.comfort.sensing import ReactionObserver
from flow_planner.tracking.observer import TorqueServo
from flow_planner.tracking.preview import preview
from flow_planner.trajectory.limits import TrajectoryLimits
from flow_planner.trajectory.spline import Motion, TimeSpline
from flow_planner.trajectory.timing import TimingProblem, time_parameterise

SAMPLE = 0.001  # s
_BANDWIDTH = 30.0  # rad/s
_CUTOFF = 200.0  # rad/s
_PAPER = {"robot.max_speed": 2.0, "robot.max_accel": 2.0, "trajectory.max_accel": 2.0, "trajectory.max_jerk": 8.0}
_RUN_UP = 4.0  # m of smooth floor before the bumps
_RUN_OUT = 20.0  # m of smooth floor after them
_BUMP_WIDTH = 2.0  # m
_BUMP_HEIGHT = 0.05  # m
_SETTLING_TIME = 0.2  # s recorded after a trajectory ends


class Driver:
    """Knows only the empty wheelchair's inertia."""

    def __init__(self, chair: Wheelchair, cutoff: float = _CUTOFF) -> None:
        self._chair = chair
        self._servo = TorqueServo(WHEEL_RADIUS, TRACK, float(Wheelchair(Pose()).inertia[0, 0]), cutoff)

    def step(self, spline: TimeSpline, time: float) -> None:
        chair = self._chair
        accel = preview(spline, time, SAMPLE, chair.pose, chair.velocity, _BANDWIDTH)
        chair.advance(self._servo.torques(accel, chair.wheel_speeds, chair.torques, SAMPLE), SAMPLE)


def track(spline: TimeSpline, *, load: float = 0.0, slope: float = 0.0, cutoff: float = _CUTOFF) -> Trace:
    """What the wheelchair does, from rest, at every sample."""
    chair = Wheelchair(spline.motion(0).pose, load=load, slope=slope)
    driver = Driver(chair, cutoff)
    rows = []
    for time in np.arange(0, spline.duration + _SETTLING_TIME, SAMPLE).tolist():
        rows.append((time, *chair.pose, *chair.velocity))
        driver.step(spline, time)
    return Trace(np.array(rows))


class BumpRun(NamedTuple):
    """One entry for each sample."""

    places: Floats  # m past the first bump
    speeds: Floats
    limits: Floats
    seat_accels: Floats  # the truth, whichever source the governor reads


def bump_trial(settings: Settings, length: float, *, spacing: float = 0.9, governed: bool = True) -> BumpRun:
    """At 2 m/s onto `length` metres of half-round bumps 5 cm high, and off them again."""
    settings = settings.over(_PAPER)
    bumps = [RoughPatch(0j, complex(length), _BUMP_WIDTH, _BUMP_HEIGHT, spacing)]
    chair = Wheelchair(Pose(-_RUN_UP), rough=bumps)
    limits = TrajectoryLimits.of(settings)
    driver = Driver(chair)
    seat = Seat(bumps, settings[SeatParams], complex(-_RUN_UP))
    governor = Governor(settings)
    observer = ReactionObserver(settings[WheelParams])
    reads_wheels = settings[RideParams].source == "wheels"
    end = np.array([length + 2 * _RUN_OUT, 0.0])

    def timing(start: Motion, limit: float) -> TimeSpline:
        return time_parameterise(TimingProblem(start, [np.array([start.pose.xy, end])], None, limits), limit)

    spline = timing(Motion(chair.pose), math.inf)
    start_time = 0.0
    limit = math.inf
    rows = list[tuple[float, ...]]()
    while chair.pose.x < length + _RUN_OUT:
        time = len(rows) * SAMPLE
        driver.step(spline, time - start_time)
        seat_accel = float(seat.ride_to(complex(*chair.pose[:2]), SAMPLE)[2])
        sensed = observer.vertical(time, chair.torques, chair.wheel_speeds) if reads_wheels else seat_accel
        if governed and governor.feel(time, sensed, chair.velocity.speed) and governor.limit != limit:
            spline = timing(spline.motion(time - start_time), governor.limit)
            start_time = time
            limit = governor.limit
        rows.append((chair.pose.x, chair.velocity.speed, limit, seat_accel))
    return BumpRun(*np.array(rows).T)
