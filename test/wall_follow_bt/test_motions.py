import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from py_trees.composites import Sequence

from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Pose, Twist, drive, lengths
from cornerwise_core.sensors.echo import Echo
from cornerwise_core.sensors.scan import Scan
from support.paths import ROOT
from support.trees import bin_at, perform
from support.worlds import box, scan_of
from wall_follow_bt import (
    CorrectPose,
    DriveTo,
    FollowArc,
    FollowLine,
    FollowWall,
    Passed,
    Pilot,
    Side,
    Spin,
    StopAt,
    Travelled,
    TreeRunner,
    until,
)
from wall_follow_bt.control.collision_guard import safe_fraction
from wall_follow_bt.control.pose_estimate import PoseEstimate

EXACT = {"sim.odometry_drift": 0}
SENSORS = pytest.mark.parametrize("sensor", ["laser", "sonar"])


def steps(*children):
    return Sequence("steps", True, list(children))


def test_a_line_is_joined_from_afar_and_kept():
    result = perform(lambda p: until(FollowLine(p, Pose(0, 1, 0)), Passed(p, Pose(4))), start=(0, 0, 3), told=EXACT)
    x, y = result.trace.points.T
    assert np.abs(y[x > 2.5] - 1).max() < 0.005
    assert y.max() < 1.05


@pytest.mark.parametrize("radius", [0.8, -0.25])
def test_an_arc_is_kept(radius):
    result = perform(
        lambda p: until(FollowArc(p, Pose(), radius, relative=True), Travelled(p, 4)), [], (1, 0, 0), told=EXACT
    )
    assert lengths(result.trace.points[:-25] - (1, radius)) == pytest.approx(abs(radius), abs=0.03)


@pytest.mark.parametrize("goal", [Pose(2, 1, -2), Pose(-0.5, 0, 0), Pose(0, 0.1, 1), Pose()])
def test_it_stops_at_a_point_with_its_heading(goal):
    result = perform(lambda pilot: StopAt(pilot, goal), told=EXACT)
    assert result.runner.is_done
    assert result.end == pytest.approx(goal, abs=0.035)
    assert result.trace.length < 1.15 * math.hypot(*goal[:2]) + 0.01


def test_a_spin_goes_the_short_way_and_does_not_overshoot():
    trace = perform(lambda pilot: Spin(pilot, -2.0, relative=True), start=(0, 0, -2), told=EXACT).trace
    assert np.unwrap(trace.yaws).min() == pytest.approx(-4.0, abs=0.03)
    assert trace.length == 0


@SENSORS
def test_switching_between_position_and_wall_keeps_the_speed(sensor):
    def tree(pilot):
        return steps(
            until(FollowLine(pilot, Pose()), Passed(pilot, Pose(1.5))),
            until(FollowWall(pilot, Side.LEFT), Passed(pilot, Pose(4))),
            until(FollowLine(pilot, Pose()), Passed(pilot, Pose(6))),
        )

    trace = perform(tree, [(0, 0.6, 9, 0.6)], told={"wall_follow.sensor": sensor, **EXACT}).trace
    x, y = trace.points.T
    assert np.interp([1.4, 3.9, 5.9], x, y) == pytest.approx([0, 0.1, 0], abs=0.02)
    assert trace.speeds[(x > 0.5) & (x < 5.9)].min() > 0.3


@SENSORS
@pytest.mark.parametrize("side", Side)
def test_an_obstacle_is_gone_round_and_the_line_rejoined(sensor, side):
    told = {"wall_follow.sensor": sensor, **EXACT}
    result = perform(lambda pilot: DriveTo(pilot, Pose(5, 0, 1), side), box(1.5, -0.4, 2.2, 0.4), told=told)
    x, y = result.trace.points.T
    assert result.end == pytest.approx((5, 0, 1), abs=0.04)
    assert (-side * y).max() == pytest.approx(0.9, abs=0.15)
    assert np.abs(y[x > 4]).max() < 0.02


def test_a_pocket_is_left_and_a_walled_in_point_is_reported():
    pocket = [(1, 1.2, 3, 1.2), (3, 1.2, 3, -1.2), (3, -1.2, 1, -1.2)]
    assert perform(lambda pilot: DriveTo(pilot, Pose(4.5)), pocket, told=EXACT).end == pytest.approx(
        (4.5, 0, 0), abs=0.04
    )
    assert "found no way" in perform(lambda pilot: DriveTo(pilot, Pose(2)), box(1.5, -0.5, 2.5, 0.5)).note


@pytest.mark.parametrize("reading", [math.nan, -math.inf, 0.0])
def test_a_laser_with_no_valid_beam_stops_the_robot_and_is_reported(reading):
    pilot = Pilot()
    runner = TreeRunner(pilot, FollowLine(pilot, Pose()))

    def step(time, reading):
        pilot.observe(Scan.from_driver(time, Pose(), -2.0, 0.02, np.full(200, reading), (0.05, 8.0)))
        return runner.step(time, Pose(), Twist())

    assert step(0.0, math.inf).speed > 0
    assert step(0.1, reading) == Twist()
    assert step(0.2, math.inf).speed > 0
    assert step(0.3, reading) == Twist()
    with pytest.raises(NavigationError, match="no beam of the laser is valid"):
        step(2.4, reading)


def test_a_detour_that_fails_at_once_says_why():
    pilot = Pilot(Settings(overrides={"wall_follow.sensor": "sonar", "wall_follow.distance": 0.3}))
    pilot.observe(Echo(0.0, Pose(), mount=Pose(0.178), beam_width=0.9, min_range=0.2, range=0.3))
    with pytest.raises(NavigationError, match="these sonars need") as caught:
        TreeRunner(pilot, DriveTo(pilot, Pose(3))).step(0.0, Pose(), Twist())
    assert caught.value.code == Code.INVALID_INPUT


@SENSORS
def test_what_stays_in_the_way_stops_the_robot_and_is_reported(sensor):
    told = {"wall_follow.sensor": sensor, "wall_follow.patience": 2}
    result = perform(lambda pilot: FollowLine(pilot, Pose()), obstacles=[bin_at(1.5, 0.1)], told=told)
    assert "in the way for 2 s (error 723)" in result.note
    assert 0.8 < result.end.x < 1.12


@given(st.floats(0.05, 0.65), st.floats(-2, 2), st.floats(0.25, 0.8), st.floats(-2, 2), st.booleans())
def test_the_guard_leaves_room_to_stop(speed, turn_rate, distance, bearing, is_square):
    robot = RobotParams(footprint="[[0.15, 0.15], [-0.15, 0.15], [-0.15, -0.15], [0.15, -0.15]]" if is_square else "[]")
    point = Pose(yaw=bearing).compose(Pose(distance)).xy[None]
    pose = Pose()
    left = speed * safe_fraction(robot, Pose(), Twist(speed, turn_rate), point)
    for tick in range(200):  # 0.2 s to react, and then braking along the same arc
        left = max(left - 0.005 * robot.max_accel * (tick >= 40), 0)
        pose = Pose(*drive(*pose, left, left * turn_rate / speed, 0.005))
        local = pose.inverse().apply(point)
        assert np.abs(local).max() > 0.15 if is_square else lengths(local)[0] > robot.radius


def test_stale_readings_stop_the_robot_at_once_and_end_the_run_later():
    pilot = Pilot()
    runner = TreeRunner(pilot, FollowLine(pilot, Pose()))
    pilot.observe(scan_of(time=0.0, source="scan"))
    speeds = [runner.step(0.05 * tick, Pose(), Twist()).speed for tick in range(50)]
    assert speeds[10] == 0.4
    assert not any(speeds[11:])
    with pytest.raises(NavigationError, match=r"follow a line: the last reading of scan is 2.6 s old"):
        runner.step(2.6, Pose(), Twist())


@pytest.mark.parametrize(
    ("later", "code", "message"), [(10.3, Code.BEHAVIOUR_TIMEOUT, "time limit of 0.2 s"), (9.9, 720, "clock went back")]
)
def test_the_time_limit_and_a_clock_that_goes_back_end_the_run(later, code, message):
    pilot = Pilot()
    runner = TreeRunner(pilot, FollowLine(pilot, Pose()), 0.2)
    pilot.observe(scan_of(time=10.0))
    runner.step(10.0, Pose(), Twist())
    with pytest.raises(NavigationError, match=message) as failure:
        runner.step(later, Pose(), Twist())
    assert failure.value.code == code


def test_the_covariance_is_that_of_many_noisy_drives(rng):
    estimate = PoseEstimate()
    odometry = Pose()
    poses = np.zeros((4000, 3))
    for tick in range(200):
        estimate.advance(odometry)
        step = 0.02
        turn = 0.02 * (60 < tick < 140)
        odometry = odometry.compose(Pose(step, 0, turn))
        forward = step + rng.normal(0, 0.03 * step**0.5, len(poses))
        veer = rng.normal(turn, math.sqrt(0.015**2 * step + 0.02**2 * turn), len(poses))
        poses += np.column_stack([forward * np.cos(poses[:, 2]), forward * np.sin(poses[:, 2]), veer])
    assert estimate.covariance == pytest.approx(np.cov(poses.T), abs=0.08 * estimate.covariance.max())


@given(st.floats(-3, 3), st.sampled_from([-1, 1]), st.integers(0, 99))
def test_a_correction_is_the_most_likely_pose(yaw, side, seed):
    root = np.random.default_rng(seed).normal(0, 0.1, (3, 6))
    wall = Pose(1, 2, yaw)
    prior = wall.compose(Pose(0.5, side * 0.6, 0.1))._replace(yaw=0.1)
    covariance = root @ root.T
    estimate = PoseEstimate()
    estimate.reset(prior, covariance)
    assert not estimate.fuse_wall(wall, 5.0, 0.04)
    assert estimate.fuse_wall(wall, 0.65, 0.04)
    normal = side * np.array([-math.sin(yaw), math.cos(yaw), 0])  # and now in information form
    posterior = np.linalg.inv(np.linalg.inv(covariance) + np.outer(normal, normal) / 0.04**2)
    assert estimate.covariance == pytest.approx(posterior, abs=1e-9)
    assert estimate.pose == pytest.approx(np.array(prior) + posterior @ normal * 0.05 / 0.04**2, abs=1e-9)

    estimate.reset(prior, covariance)
    assert not estimate.fuse_wall(wall, 0.65, 0.04, (3.0, 0.02))
    assert estimate.fuse_wall(wall, 0.65, 0.04, (0.01, 0.02))
    posterior = np.linalg.inv(np.linalg.inv(posterior) + np.diag([0, 0, 1 / 0.02**2]))
    shift = posterior @ (normal * 0.05 / 0.04**2 + np.array([0, 0, 0.01 / 0.02**2]))
    assert estimate.covariance == pytest.approx(posterior, abs=1e-9)
    assert estimate.pose == pytest.approx(np.array(prior) + shift, abs=1e-9)


@SENSORS
def test_a_known_wall_corrects_the_drift_of_a_long_way_round(sensor):
    def tree(pilot):
        return until(FollowWall(pilot, Side.RIGHT), CorrectPose(pilot, (7, 1), (7, 3)))

    result = perform(tree, box(-1, -0.5, 7, 5), told={"wall_follow.sensor": sensor, "sim.odometry_drift": 0.025})
    pilot = result.runner.pilot
    assert result.runner.is_done
    assert abs(pilot.odometry.x - 6.5) > 0.08
    assert pilot.estimate.pose.x == pytest.approx(6.5, abs=0.03)
    assert math.sqrt(pilot.estimate.covariance[0, 0]) < 0.02 < math.sqrt(pilot.estimate.covariance[1, 1])


@pytest.mark.parametrize(("walls", "message"), [([(-1, 1.1, 9, 1.1)], "m from where it should be"), ([], "not sensed")])
def test_a_wall_that_is_not_where_it_should_be_corrects_nothing(walls, message):
    result = perform(lambda pilot: until(FollowLine(pilot, Pose()), CorrectPose(pilot, (0, 0.5), (2, 0.5))), walls)
    assert message in result.note
    assert result.runner.pilot.estimate.pose.y == pytest.approx(0, abs=1e-6)


def test_a_robot_that_heads_for_the_start_of_a_known_wall_has_not_missed_it():
    pilot = Pilot()
    pilot.observe(scan_of())
    runner = TreeRunner(pilot, CorrectPose(pilot, (1, 0.3), (1, 3)))
    for tick, yaw in enumerate((0.1, -0.1)):
        runner.step(0.05 * tick, Pose(yaw=yaw), Twist())
    assert not runner.is_done


def test_the_tree_in_the_manual():
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/wall-following.md").read_text(), re.DOTALL)

    def tree(pilot):
        exec(code.replace("pilot = Pilot()", ""), names := {"pilot": pilot})
        return names["tree"]

    result = perform(tree, [(2, 0.6, 5, 0.9), (5, 0.9, 7, 0.5), (7, 0.5, 11, 0.5)], obstacles=[bin_at(10.5, -1.3)])
    assert result.runner.is_done
    assert result.end == pytest.approx((12, -2, 0), abs=0.2)
