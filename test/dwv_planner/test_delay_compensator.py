import numpy as np
import pytest

from cornerwise_core.config.robot import RobotParams
from cornerwise_core.geometry import Pose, Twist
from cornerwise_sim.base import Base
from cornerwise_sim.params import SimParams
from dwv_planner.delay_compensator import DelayCompensator


@pytest.mark.parametrize("noise", [0.0, 0.02])
@pytest.mark.parametrize("delay", [0.05, 0.15, 0.3])
def test_the_delay_is_found_from_odometry_and_the_state_predicted(rng, delay, noise):
    robot = RobotParams()
    base = Base(Pose(), robot, SimParams(least_delay=delay, odometry_drift=0), rng)
    compensator = DelayCompensator(robot, 0.05)
    command = Twist()
    predicted = []
    true = []
    for time in np.arange(0, 4, 0.05):
        measured = Twist(*(base.velocity + rng.normal(0, noise, 2)))
        compensator.measure(time, measured)
        predicted.append(compensator.predict_state(base.pose, measured)[0])
        true.append(base.pose)
        command = robot.towards(command, Twist(0.6, np.sin(3 * time)), 0.05)
        compensator.send(time, command)
        base.command(time, command)
        for tick in range(5):
            base.advance(time + tick * 0.01, 0.01)
    assert compensator.delay == pytest.approx(delay)
    later = round(delay / 0.05)
    assert np.array(predicted[40:-later]) == pytest.approx(np.array(true[40 + later :]), abs=0.01)


def test_a_base_that_does_not_move_at_all_says_nothing_of_its_delay():
    compensator = DelayCompensator(RobotParams(), 0.05)
    for time in np.arange(0, 5, 0.05):
        compensator.measure(time, Twist())
        compensator.send(time, Twist(min(time, 0.2), 0.0))
    assert compensator.delay == 0.05
