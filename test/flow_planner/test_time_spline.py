"""Timed trajectories, measured by differencing their positions."""

import math

import numpy as np
import pytest

from cornerwise_core.config.params import Settings
from cornerwise_core.errors import NavigationError
from cornerwise_core.geometry import Pose, Twist, lengths
from cornerwise_core.spatial.path import Path
from flow_planner.trajectory.limits import TrajectoryLimits
from flow_planner.trajectory.spline import Motion
from flow_planner.trajectory.timing import TimingProblem, arriving_after, time_parameterise
from support.routes import blocks, planner_on

LIMITS = TrajectoryLimits.of(Settings())
DT = 0.005
STRAIGHT = np.linspace([0, 0], [6, 0], 121)


def wiggle(rng):
    along = np.arange(0, rng.uniform(0.3, 8), 0.05)
    headings = sum(rng.uniform(0, 1) * np.sin(rng.uniform(0.3, 4) * along) for _ in range(3))
    return np.cumsum(0.05 * np.column_stack([np.cos(headings), np.sin(headings)]), axis=0) - [0.05, 0]


def fractions_of_limits(spline, limits):
    poses = spline.at(np.arange(0, spline.duration, DT))
    velocity, accel, jerk = (np.diff(poses, order, axis=0) / DT**order for order in (1, 2, 3))
    ahead = np.exp(-1j * poses[1:-1, 2]) * (accel[:, 0] + 1j * accel[:, 1])
    slip = (np.exp(-0.5j * (poses[1:, 2] + poses[:-1, 2])) * (velocity[:, 0] + 1j * velocity[:, 1])).imag
    return {
        "speed": lengths(velocity).max() / limits.speed,
        "turn rate": np.abs(velocity[:, 2]).max() / limits.turn_rate,
        "accel": np.abs(ahead.real).max() / limits.accel,
        "sideways": np.abs(ahead.imag).max() / limits.sideways_accel,
        "turn accel": np.abs(accel[:, 2]).max() / limits.turn_accel,
        "jerk": lengths(jerk).max() / limits.jerk,  # so the acceleration cannot jump
        "slip": np.abs(slip).max() / 0.003,
    }


@pytest.mark.parametrize("seed", range(60))
def test_any_route_under_any_limits_is_driven_within_them_from_any_motion(seed):
    rng = np.random.default_rng(seed)
    limits = TrajectoryLimits(*(np.array(LIMITS) * rng.uniform(0.4, 2.5, 7)).tolist())
    route = wiggle(rng)
    speed = rng.uniform(-0.2, limits.speed)
    if seed % 3 == 0:
        speed = 0.0
    velocity = Twist(speed, rng.uniform(-0.3, 0.3) * min(1, limits.sideways_accel / max(abs(speed), 0.1)) * (seed % 2))
    start = Motion(Pose(0, 0, rng.normal(0, 1)), velocity)
    spline = time_parameterise(TimingProblem(start, [route], 1.0, limits))
    assert {name: fraction for name, fraction in fractions_of_limits(spline, limits).items() if fraction > 1.01} == {}
    first = spline.motion(0)
    last = spline.motion(spline.duration)
    assert [*first.pose, *first.velocity] == pytest.approx([*start.pose, *velocity], abs=0.01)
    assert [*last.pose[:2], math.cos(last.pose.yaw - 1), *last.velocity, *last.accel] == pytest.approx(
        [*route[-1], 1, 0, 0, 0, 0], abs=1e-6
    )


def test_its_derivatives_are_those_of_its_position(rng):
    spline = time_parameterise(TimingProblem(Motion(Pose()), [wiggle(rng)], 2.0, LIMITS))
    times = rng.uniform(0.1, spline.duration - 0.1, 50)
    for order in (1, 2):
        slope = (spline.at(times + 1e-6, order - 1) - spline.at(times - 1e-6, order - 1)) / 2e-6
        assert spline.at(times, order) == pytest.approx(slope, abs=1e-4)
    for time, (forwards, _, turning) in zip(times, spline.felt(times), strict=True):
        assert spline.motion(time).pose == pytest.approx(spline.at(time))
        assert spline.motion(time).accel == pytest.approx((forwards, turning), abs=1e-6)


def test_a_straight_takes_little_longer_than_the_least_that_the_limits_allow():
    least = 6 / LIMITS.speed + LIMITS.speed / LIMITS.accel + LIMITS.accel / LIMITS.jerk
    assert least <= time_parameterise(TimingProblem(Motion(Pose()), [STRAIGHT], None, LIMITS)).duration < least + 0.8


def test_it_slows_for_a_bend_and_only_there():
    angles = np.linspace(0, math.pi, 33)[1:-1]
    bend = np.column_stack([6 + 0.5 * np.sin(angles), 0.5 - 0.5 * np.cos(angles)])
    route = np.vstack([STRAIGHT, bend, STRAIGHT[::-1] + np.array([0, 1])])
    trace = time_parameterise(TimingProblem(Motion(Pose()), [route], None, LIMITS)).trace()
    assert 0.35 < trace.speeds[np.argmax(trace.points[:, 0])] <= math.sqrt(LIMITS.sideways_accel * 0.5)
    assert trace.speeds[np.abs(trace.points[:, 0] - 3) < 1].min() > 0.99 * LIMITS.speed


def test_a_moving_robot_swings_onto_the_route_and_keeps_its_acceleration():
    start = Motion(Pose(0, 0.1, 0.5), Twist(0.4, 0.2), Twist(0.2, 0))
    spline = time_parameterise(TimingProblem(start, [STRAIGHT], None, LIMITS))
    assert spline.motion(0).accel.speed == pytest.approx(0.2, abs=0.01)
    assert spline.trace().speeds[:-60].min() > 0.25


@pytest.mark.parametrize("routes", [[], [STRAIGHT]], ids=["to rest", "onwards"])
def test_an_emergency_stop_that_is_under_way_does_not_carry_on_into_reverse(rng, routes):
    for speed, braking in rng.uniform([0.01, 0], [LIMITS.speed, 3], (100, 2)):
        spline = time_parameterise(
            TimingProblem(Motion(Pose(), Twist(speed, 0), Twist(-braking, 0)), routes, None, LIMITS)
        )
        travelled = spline.at(np.arange(0, spline.duration, DT))[:, 0]
        assert (np.maximum.accumulate(travelled) - travelled).max() < 0.01
        assert spline.motion(0).velocity.speed == pytest.approx(speed)


def test_a_stop_from_any_moment_of_a_winding_trip_is_smooth_and_does_not_swing_the_other_way(rng):
    for trip in (time_parameterise(TimingProblem(Motion(Pose()), [wiggle(rng)], None, LIMITS)) for _ in range(10)):
        for start in map(trip.motion, rng.uniform(0, trip.duration, 20)):
            if start.velocity.speed > 0.01:
                stop = time_parameterise(TimingProblem(start, [], None, LIMITS))
                turned = stop.at(np.arange(0, stop.duration, DT))[:, 2] * np.sign(start.velocity.turn_rate)
                assert (np.maximum.accumulate(turned) - turned).max() < 0.1
                assert stop.motion(0).accel.turn_rate == pytest.approx(start.accel.turn_rate)
                assert max(fractions_of_limits(stop, LIMITS).values()) < 1.01


def test_a_gentle_stop_that_is_timed_again_keeps_its_deceleration():
    stop = time_parameterise(TimingProblem(Motion(Pose(), Twist(0.6, 0)), [], None, LIMITS))
    for start in map(stop.motion, np.arange(0, stop.duration - 0.2, 0.03)):
        again = time_parameterise(TimingProblem(start, [STRAIGHT + start.pose.xy], None, LIMITS))
        assert again.motion(0).accel.speed == pytest.approx(start.accel.speed, abs=0.005)


def test_it_brakes_harder_than_is_comfortable_when_a_wall_demands_it():
    plan = planner_on(blocks()).plan(Pose(7.45, 2), [Pose(1, 2)], velocity=Twist(0.65, 0))
    assert plan.least_gap > 0
    assert -1.0 <= plan.spline.felt(plan.trajectory.times)[:, 0].min() < -LIMITS.accel


def test_a_jagged_route_with_repeated_points_that_doubles_back_is_followed_in_order():
    route = np.array([[0, 0], [0, 0], [0.05, 0], [0.1, 0.05], [0.15, 0.05], [0.2, 0.1], [0.15, 0.05], [0.1, 0.05]])
    spline = time_parameterise(TimingProblem(Motion(Pose()), [route], None, LIMITS))
    assert max(fractions_of_limits(spline, LIMITS).values()) < 1.01
    assert spline.trace().length == pytest.approx(Path(route).length, rel=0.05)


@pytest.mark.parametrize("speed", [0.0, 0.6])
@pytest.mark.parametrize("duration", [12.34, 20.0, 300.0])
def test_it_arrives_when_asked_and_does_not_just_wait(speed, duration):
    spline = arriving_after(TimingProblem(Motion(Pose(), Twist(speed, 0)), [STRAIGHT], None, LIMITS), duration)
    assert spline.duration == pytest.approx(duration)
    assert spline.motion(0).velocity.speed == pytest.approx(speed)
    assert spline.at(duration)[0] == pytest.approx(6)
    assert spline.at(duration - 0.3)[0] < 6 - 1e-6
    assert max(fractions_of_limits(spline, LIMITS).values()) < 1.01


@pytest.mark.parametrize(("duration", "cause"), [(5.0, r"takes 11\.\d+ s"), (-1.0, "above 0"), (1e9, "at most 3600")])
def test_an_arrival_that_cannot_be_met_is_refused(duration, cause):
    with pytest.raises(NavigationError, match=cause):
        arriving_after(TimingProblem(Motion(Pose()), [STRAIGHT], None, LIMITS), duration)
