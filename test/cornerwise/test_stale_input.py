"""The stale-input policy on the whole stack, for both ways of driving. Time is passed in, so nothing here can race."""

import logging

import numpy as np
import pytest

from cornerwise_core import NavigationError, Pose
from support.bench_robot import BenchRobot

CODES = {"navigate": 107, "follow a wall": 720}


@pytest.fixture(params=CODES)
def job(request):
    return request.param


def under_way(job, told=None, **laser):
    robot = BenchRobot({"navigator.recoveries": 0, "wall_follow.distance": 1.0, **(told or {})}, **laser)
    if job == "navigate":
        robot.stack.navigate([Pose(25, 0)])
    else:
        robot.stack.follow_wall("left")
    assert robot.run(2)[-1] > 0.15
    return robot


def time_of_stop(robot):
    began = robot.time
    while robot.step().speed:
        pass
    return robot.time - robot.period - began


@pytest.mark.parametrize(
    ("fault", "stops_after", "cause"),
    # A silent laser is noticed in the first cycle that is more than `safety.grace` after its scan was due.
    [
        ("silent", 0.2, "reading of scan is 2.2 s old"),
        *((reading, 0.0, "is it covered") for reading in (np.nan, np.inf)),
    ],
)
def test_it_stops_for_a_faulty_laser_and_fails_after_its_patience(job, fault, stops_after, cause):
    robot = under_way(job, {"safety.patience": 1.88})
    robot.is_scanning = fault != "silent"
    robot.is_covered = fault != "silent"
    robot.covered_reading = fault
    assert time_of_stop(robot) == pytest.approx(stops_after)
    assert not robot.run(1.85).any()
    assert robot.stack.warning.startswith("waiting at rest")
    with pytest.raises(NavigationError, match=cause) as caught:
        robot.run(0.15)
    assert (caught.value.code, robot.stack.has_goal) == (CODES[job], False)


def test_a_long_patience_is_waited_out_whatever_stopped_the_robot(job):
    told = {"safety.grace": 1.0, "safety.patience": 10.0, "progress_checker.movement_time_allowance": 5.0}
    robot = under_way(job, told)
    robot.is_scanning = False
    assert time_of_stop(robot) == pytest.approx(0.45)  # by the sensor's time-out, which is sooner than this grace
    assert not robot.run(9).any()
    robot.is_scanning = True
    assert robot.run(2)[-1] > 0.15
    assert robot.stack.warning == ""


def test_a_slow_and_late_laser_gives_a_steady_lower_speed_and_one_warning(job, caplog):
    """At 5.5 Hz, stamped at the start of the sweep, and delivered 200 ms after its end."""
    with caplog.at_level(logging.WARNING):
        robot = under_way(job, scan_period=1 / 5.5, latency=1 / 5.5 + 0.2)
        speeds = robot.run(8)
    assert speeds.min() > 0.15
    assert np.abs(np.diff(speeds)).max() <= 0.05 + 1e-9
    assert speeds.max() < 0.63
    assert "readings of scan come late" in robot.stack.warning
    assert len(caplog.records) == 1


def test_the_lower_speed_stops_within_the_distance_that_the_time_out_allows():
    robot = under_way("navigate", scan_period=0.25, latency=0.45)
    speed = robot.run(3).max()
    assert speed * (0.7 + 0.05) + speed**2 / 2 == pytest.approx(0.65 * (0.5 + 0.05) + 0.65**2 / 2, abs=0.01)


def test_scans_that_always_come_too_late_are_never_driven_on():
    robot = BenchRobot({"navigator.recoveries": 0}, latency=0.8)
    robot.stack.navigate([Pose(25, 0)])
    with pytest.raises(NavigationError, match=r"s old"):
        robot.run(5)
    assert robot.pose == Pose()


def test_a_slow_control_loop_lowers_the_speed_and_says_so():
    robot = under_way("navigate")
    robot.period = 0.2
    assert robot.run(6)[-10:] == pytest.approx(0.65 / 2, abs=0.01)
    assert "runs at 5.0 Hz instead of 20 Hz" in robot.stack.warning
    robot.period = 0.05
    assert robot.run(2)[-1] == pytest.approx(0.65, abs=0.01)
