import numpy as np
import pytest

from cornerwise_core.geometry import Pose
from cornerwise_core.spatial.localisation_filter import LocalisationFilter

TIMES = np.arange(0, 20, 0.1)


def errors(true, error):
    """Of the robot's pose on the map, a kilometre from where odometry began."""
    steady = LocalisationFilter()
    found = []
    for time in TIMES:
        robot = Pose(1000 + 0.5 * time, 0, 0)
        frame = steady.update(time, Pose(*np.add(true(time), error(time))).compose(robot.inverse()), robot)
        found.append(np.subtract(frame.compose(robot), true(time)))
    return np.array(found)


def test_the_correction_of_drift_is_followed_exactly():
    assert errors(lambda t: Pose(0.51 * t, 0.01 * t, 0.001 * t), lambda _: 0) == pytest.approx(0, abs=1e-9)


def test_jitter_falls_to_under_a_third(rng):
    found = errors(lambda t: Pose(0.5 * t), lambda _: rng.normal(0, [0.05, 0.05, 0.03]))[20:]
    assert (found.std(axis=0) < np.array([0.05, 0.05, 0.03]) / 3).all()


@pytest.mark.parametrize(("jump", "takes"), [(0.2, 25), (2.0, 0)])
def test_a_small_jump_is_eased_in_and_a_relocalisation_taken_at_once(jump, takes):
    found = errors(lambda t: Pose(0.5 * t, jump * (t > 5)), lambda _: 0)
    assert np.count_nonzero(np.abs(found[:, 1]) > 1e-6) == pytest.approx(takes, rel=0.2)
