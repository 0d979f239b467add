import numpy as np
import pytest

from cornerwise_core import Twist
from cornerwise_core.config.robot import RobotParams


def test_by_default_the_robot_brakes_as_it_speeds_up():
    assert RobotParams(max_accel=0.4).stopping_distance(2.0) == pytest.approx(5.0)


def test_the_stopping_rules_use_the_braking_limit():
    robot = RobotParams(max_accel=0.4, max_decel=2.0)
    assert robot.stopping_distance(2.0, reaction=0.5) == pytest.approx(2.0)
    assert robot.speed_to_stop_in(2.0, reaction=0.5) == pytest.approx(2.0)


def test_a_change_of_speed_matches_many_small_steps(rng):
    for speed, wanted, accel, decel in rng.uniform([-1, -1, 0.2, 0.2], [1, 1, 3, 3], (50, 4)).tolist():
        stepped = speed
        for _ in range(500):
            limit = (decel if stepped * (wanted - stepped) < 0 else accel) * 1e-3
            stepped += min(max(wanted - stepped, -limit), limit)
        reached = RobotParams(max_accel=accel, max_decel=decel).towards(Twist(speed), Twist(wanted), 0.5)
        assert np.isclose(reached.speed, stepped, atol=0.005)
