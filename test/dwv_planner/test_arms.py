"""The arms and DWV's rollout, against the equations of Kobayashi's chapter 4 worked out numerically."""

import numpy as np
import pytest
from scipy.optimize import fsolve

from cornerwise_core.config.params import Settings
from cornerwise_core.geometry import Pose, Twist
from cornerwise_core.spatial.path import Path
from cornerwise_core.tracks import Tracks
from dwv_planner import Controller
from dwv_planner.generators.arms import Arm, turn_from
from support.worlds import scan_of

ARM = Arm(reach=0.5, link_length=0.3, root_offset=0.1, push=0.0, posture_gain=0.075)


def hand(forward, yaw, shoulder, elbow, side=1):
    """Forward kinematics, in complex numbers."""
    in_robot = side * 0.1j + 0.3 * np.exp(1j * shoulder) + 0.3 * np.exp(1j * (shoulder + elbow))
    place = forward + np.exp(1j * yaw) * in_robot
    return np.array([place.real, place.imag, yaw + shoulder + elbow])


def by_equation_4_24(x, y, side=1, push=0.0):
    """The turn rate from the arm on this side, with its hand on (x, y) and the reference angles of table 4.1."""
    reach = complex(x, y - side * 0.1)
    guess = [np.angle(reach) + side, -2 * side]
    joints = np.array([0, 0, *fsolve(lambda angles: hand(0, 0, *angles, side)[:2] - [x, y], guess)])
    steps = 1e-6 * np.eye(4)
    jacobian = np.transpose([(hand(*joints + step, side) - hand(*joints - step, side)) / 2e-6 for step in steps])
    inverse = np.linalg.pinv(jacobian)
    hand_velocity = jacobian @ [0, -side * push * (1 - abs(reach) / 0.5) * x / abs(reach), 0, 0]
    posture_error = side * np.radians([0, 0, 90, -180]) - joints
    return (inverse @ hand_velocity + 0.075 * (np.eye(4) - inverse @ jacobian) @ posture_error)[1]


def candidates(person):
    controller = Controller(Settings("kobayashi_ch4"))
    states = np.array([person], float)
    controller.surroundings.people = Tracks(0.0, np.arange(1), states, np.zeros((1, 4, 4)), np.full(1, 0.2))
    controller.surroundings.observe(scan_of())
    controller.follow(Path(np.array([[0.0, 0], [6, 0]])))
    controller.step(0.0, Pose(), Twist(0.3, 0.0))
    return controller.choice.candidates


@pytest.mark.parametrize("push", [0.0, 2.0])
def test_the_turn_equals_the_pseudo_inverse_with_its_null_space_term(rng, push):
    turns = []
    for distance, bearing in zip(rng.uniform(0.1, 0.49, 40), rng.uniform(0, 1.5, 40), strict=True):
        x, y = distance * np.cos(bearing), 0.1 + distance * np.sin(bearing)
        turns.append(turn_from(ARM._replace(push=push), x, y))
        assert turns[-1] == pytest.approx(min(by_equation_4_24(x, y, push=push), 0), abs=1e-5)
    assert np.count_nonzero(turns) > 8


def test_an_arm_acts_only_ahead_and_within_its_reach():
    assert turn_from(ARM, 0.45, 0.2) < 0
    assert turn_from(ARM, 0.6, 0.2) == turn_from(ARM, -0.1, 0.2) == 0


@pytest.mark.parametrize("side", [1, -1])
def test_a_rollout_adds_up_the_turns_for_the_predicted_positions(side):
    batch = candidates((2.0, side * 0.35, -0.2, 0.0))  # the root stays outside the disc, where the arm is defined
    (straight,) = np.flatnonzero((batch.turn_rates[:, 1] == 0) & (batch.speeds[:, 1] == batch.speeds[:, 1].max()))
    (x, y, vx, vy), *_ = batch.scene.people.states
    rate = 0.0
    for step in range(1, 41):
        east, north, yaw, *_ = batch.states[straight, step - 1]
        centre = (complex(x, y) + 0.1 * step * complex(vx, vy) - complex(east, north)) * np.exp(-1j * yaw)
        from_root = centre - side * 0.1j
        if abs(from_root) - 0.2 < 0.5 and centre.real > 0:  # eq. 4.31
            surface = centre - 0.2 * from_root / abs(from_root)
            rate += side * min(side * by_equation_4_24(surface.real, surface.imag, side), 0)  # eq. 4.33
        assert batch.turn_rates[straight, step] == pytest.approx(rate, abs=1e-4)
    assert -0.5 < side * rate < -0.01  # away, and far from the limit on the turn rate
